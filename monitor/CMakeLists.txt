pkg_check_modules(NCURSES REQUIRED IMPORTED_TARGET ncursesw)
find_package(Threads REQUIRED)
cia420_layer(monitor PkgConfig::NCURSES Threads::Threads)
