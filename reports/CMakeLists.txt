pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson>=2.11)
cia420_layer(reports LibXml2::LibXml2 PkgConfig::JANSSON)
cia420_embed(cia420_reports report_styles ${CMAKE_CURRENT_SOURCE_DIR}/html/report.css)
