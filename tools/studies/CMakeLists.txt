set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE TRUE)
set(CGAL_DATA_DIR "unused")
find_package(CGAL 5.5 REQUIRED)

foreach(baseline plain_iteration plain_refinement)
  add_executable(${baseline} EXCLUDE_FROM_ALL ${baseline}.cpp)
  eikomesh_set_defaults(${baseline})
  set_target_properties(${baseline} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endforeach()
target_link_libraries(plain_iteration PRIVATE eikomesh::mesher)
target_link_libraries(plain_refinement PRIVATE CGAL::CGAL)

# The tests of the command use these references too.
add_library(shortest_paths MODULE shortest_paths.cpp)
eikomesh_set_defaults(shortest_paths)
set_target_properties(shortest_paths PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(shortest_paths PRIVATE Eigen3::Eigen)
