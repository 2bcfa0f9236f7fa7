# Settings that every target of the project shares.
function(eikomesh_set_defaults target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON UNITY_BUILD_MODE GROUP)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # Without errno, a square root is one instruction.
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno)
  endif()
endfunction()

# Adds the sources below a folder. In a unity build each folder is one translation unit, so that heavy headers are
# parsed once per folder; names in anonymous namespaces must therefore differ within a folder.
function(eikomesh_add_sources target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH parent)
    cmake_path(GET parent FILENAME group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
  endforeach()
  target_sources(${target} PRIVATE ${sources})
endfunction()

# eikomesh_add_library(NAME FOLDERS folder...) defines eikomesh::NAME from folders of src/eikomesh.
function(eikomesh_add_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" FOLDERS)
  add_library(eikomesh_${name} STATIC)
  add_library(eikomesh::${name} ALIAS eikomesh_${name})
  eikomesh_set_defaults(eikomesh_${name})
  target_include_directories(eikomesh_${name} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>")
  foreach(folder IN LISTS arg_FOLDERS)
    eikomesh_add_sources(eikomesh_${name} "${PROJECT_SOURCE_DIR}/src/eikomesh/${folder}")
  endforeach()
endfunction()
