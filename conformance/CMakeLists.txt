pkg_search_module(LUA REQUIRED IMPORTED_TARGET lua5.4 lua-5.4 lua>=5.4)
cia420_layer(conformance PkgConfig::LUA)
