pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)
cia420_layer(analyzer PkgConfig::ZLIB PkgConfig::PCAP)
