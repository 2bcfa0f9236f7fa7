find_package(muparser REQUIRED)
find_package(tomlplusplus REQUIRED)

eikomesh_add_library(problem)
eikomesh_add_sources(eikomesh_problem problem)
target_link_libraries(eikomesh_problem
  PUBLIC eikomesh::core
  PRIVATE eikomesh::io eikomesh::mesher muparser::muparser tomlplusplus::tomlplusplus TBB::tbb)

# Nothing here is an inner loop, so it is built for a short compile time: toml++ is parsed once.
target_compile_options(eikomesh_problem PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(eikomesh_problem PROPERTIES UNITY_BUILD ON)
