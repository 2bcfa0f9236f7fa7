# Settings that every target of the project shares.
function(eikomesh_set_defaults target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON UNITY_BUILD_MODE GROUP)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # Without errno, a square root is one instruction.
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC would spend a tenth of its time collecting garbage in a heap that fits in memory anyway. The size is in KiB.
    target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=1000000)
  endif()
endfunction()

# eikomesh_add_sources(TARGET folder...) adds the sources below the folders, which are in src/eikomesh unless absolute.
# In a unity build they are one translation unit, so that heavy headers are parsed and their templates compiled once.
# Names in anonymous namespaces must therefore differ within it.
function(eikomesh_add_sources target first_folder)
  cmake_path(GET first_folder FILENAME unit)
  foreach(folder IN ITEMS "${first_folder}" ${ARGN})
    cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY "${PROJECT_SOURCE_DIR}/src/eikomesh")
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${folder}/*.cpp")
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP "${unit}")
    target_sources(${target} PRIVATE ${sources})
  endforeach()
endfunction()

# Defines eikomesh::NAME, as yet without sources.
function(eikomesh_add_library name)
  add_library(eikomesh_${name} STATIC)
  add_library(eikomesh::${name} ALIAS eikomesh_${name})
  eikomesh_set_defaults(eikomesh_${name})
  target_include_directories(eikomesh_${name} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>")
endfunction()
