cmake_minimum_required(VERSION 3.22)
# C is here for VTK, whose package looks for MPI.
project(eikomesh VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Eikonal equations with discontinuous and degenerate coefficients on unstructured meshes")

option(EIKOMESH_CORE_ONLY "Build only the solver, which needs neither CGAL nor VTK" OFF)
option(EIKOMESH_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(EIKOMESH_INSTALL "Install the program, the libraries and their CMake package" ${PROJECT_IS_TOP_LEVEL})
option(EIKOMESH_PYTHON "Build the Python module, which needs pybind11" OFF)

if(EIKOMESH_PYTHON AND EIKOMESH_CORE_ONLY)
  message(FATAL_ERROR "The Python module needs all the libraries; turn EIKOMESH_PYTHON or EIKOMESH_CORE_ONLY off")
endif()

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

include(tools/cmake/targets.cmake)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
# xsimd is all headers, and Debian's CMake package for it asks for a library that does not exist.
find_path(EIKOMESH_XSIMD_FOLDER xsimd/xsimd.hpp REQUIRED)
eikomesh_add_library(core)
eikomesh_add_sources(eikomesh_core medium support mesh locator discretisation sources)
eikomesh_add_sources(eikomesh_core scheme marching)
eikomesh_add_sources(eikomesh_core solver analysis adapt shading)
target_link_libraries(eikomesh_core PUBLIC Eigen3::Eigen PRIVATE TBB::tbb)
target_include_directories(eikomesh_core SYSTEM PRIVATE "${EIKOMESH_XSIMD_FOLDER}")
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # The first lets `select` compute both sides of a choice, and the second lets position-independent code inline its own
  # functions. Neither changes a result.
  target_compile_options(eikomesh_core PRIVATE -fno-trapping-math -fno-semantic-interposition)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
    target_compile_definitions(eikomesh_core PRIVATE EIKOMESH_WITH_AVX2)
    set_source_files_properties(src/eikomesh/scheme/batches_avx2.cpp PROPERTIES
      COMPILE_OPTIONS -mavx2 SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # A large unit, at GCC's default, runs out of room to inline the steps' small functions.
  target_compile_options(eikomesh_core PRIVATE --param=inline-unit-growth=120)
endif()

if(NOT EIKOMESH_CORE_ONLY)
  add_subdirectory(src/eikomesh/mesher)
  add_subdirectory(src/eikomesh/io)
  add_subdirectory(src/eikomesh/problem)
  add_subdirectory(src/cli)
endif()

if(EIKOMESH_PYTHON)
  add_subdirectory(src/python)
endif()

if(EIKOMESH_INSTALL)
  include(tools/cmake/install.cmake)
  if(PROJECT_IS_TOP_LEVEL)
    include(tools/cmake/debian.cmake)
  endif()
endif()

if(EIKOMESH_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
