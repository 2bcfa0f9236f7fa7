set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE TRUE)
set(CGAL_DATA_DIR "unused")
find_package(CGAL 5.5 REQUIRED)

eikomesh_add_library(mesher FOLDERS mesher)
target_link_libraries(eikomesh_mesher PUBLIC eikomesh::core PRIVATE CGAL::CGAL)
# Mesh_3 takes minutes to compile, which an edit of its neighbours should not cost.
set_source_files_properties(volume/fill_surface.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# CGAL's templates take far longer to compile at -O3, and run no faster.
target_compile_options(eikomesh_mesher PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O2>)
