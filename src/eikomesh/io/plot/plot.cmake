find_package(PkgConfig REQUIRED)
pkg_check_modules(Cairo REQUIRED IMPORTED_TARGET cairo)
target_link_libraries(eikomesh_io PRIVATE PkgConfig::Cairo)
