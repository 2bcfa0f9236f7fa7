set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE TRUE)
set(CGAL_DATA_DIR "unused")
find_package(CGAL 5.5 REQUIRED)

eikomesh_add_library(mesher)
eikomesh_add_sources(eikomesh_mesher mesher)
target_link_libraries(eikomesh_mesher PUBLIC eikomesh::core PRIVATE CGAL::CGAL)
# CGAL is parsed once, and an edit of the other sources does not compile it again.
set_source_files_properties(plane/delaunay.cpp plane/proximity.cpp volume/fill_surface.cpp PROPERTIES UNITY_GROUP cgal)
# With GMP at hand, CGAL would only parse Boost's numbers.
target_compile_definitions(eikomesh_mesher PRIVATE CGAL_DO_NOT_USE_BOOST_MP)
# CGAL's templates take far longer to compile at -O3, and run no faster.
target_compile_options(eikomesh_mesher PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O2>)
