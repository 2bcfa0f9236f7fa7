find_package(VTK 9 REQUIRED COMPONENTS CommonCore CommonDataModel IOCore IOXML)
find_package(nlohmann_json 3 REQUIRED)
foreach(package IN ITEMS EXPAT Fontconfig JPEG PNG TIFF ZLIB yaml-cpp)
  find_package(${package} REQUIRED)
endforeach()
find_package(PkgConfig REQUIRED)
pkg_check_modules(Cairo REQUIRED IMPORTED_TARGET cairo)
pkg_check_modules(Shapelib REQUIRED IMPORTED_TARGET shapelib)
find_library(EIKOMESH_SEGYIO segyio REQUIRED)

eikomesh_add_library(io)
eikomesh_add_sources(eikomesh_io io plot)
target_link_libraries(eikomesh_io
  PUBLIC eikomesh::core
  PRIVATE VTK::CommonCore VTK::CommonDataModel VTK::IOCore VTK::IOXML
          nlohmann_json::nlohmann_json EXPAT::EXPAT JPEG::JPEG PNG::PNG TIFF::TIFF PkgConfig::Cairo
          Fontconfig::Fontconfig ZLIB::ZLIB yaml-cpp PkgConfig::Shapelib segyio tiffxx ${CMAKE_DL_LIBS})

# Most of the time of reading, writing and drawing is spent in other libraries, so this one is built for a short compile.
target_compile_options(eikomesh_io PRIVATE $<$<CONFIG:Release>:-O1>)
