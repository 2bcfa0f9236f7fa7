find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

add_executable(eikomesh)
eikomesh_set_defaults(eikomesh)
eikomesh_add_sources(eikomesh "${CMAKE_CURRENT_SOURCE_DIR}")
target_include_directories(eikomesh PRIVATE "${PROJECT_SOURCE_DIR}/src")
target_compile_definitions(eikomesh PRIVATE EIKOMESH_VERSION="${PROJECT_VERSION}")
target_link_libraries(eikomesh PRIVATE
  eikomesh::problem eikomesh::io eikomesh::mesher CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)

# Nearly all the time of compiling goes into CLI11 and JSON, so that is done once and with little optimisation.
target_compile_options(eikomesh PRIVATE $<$<CONFIG:Release>:-Og>)
set_target_properties(eikomesh PROPERTIES UNITY_BUILD ON RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
