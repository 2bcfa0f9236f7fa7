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

# Only the command links MPI, and only its C interface. It is used if it is found.
option(EIKOMESH_WITH_MPI "Let mpirun spread a table over ranks, if MPI is installed" ON)
if(EIKOMESH_WITH_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(EIKOMESH_WITH_MPI AND MPI_C_FOUND)
  target_link_libraries(eikomesh PRIVATE MPI::MPI_C)
  target_compile_definitions(eikomesh PRIVATE EIKOMESH_WITH_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
