# find_package(eikomesh) defines eikomesh::core. COMPONENTS mesher, io and problem add those targets.
# The libraries are static, so each component looks for what it links, and nothing else is looked for.

# eikomesh_find_dependency(PACKAGE ARGS...) notes a package that the current component lacks.
macro(eikomesh_find_dependency package)
  find_package(${package} ${ARGN} QUIET)
  if(NOT ${package}_FOUND)
    list(APPEND eikomesh_lacking ${package})
  endif()
endmacro()

# Sets eikomesh_COMPONENT_FOUND, or else eikomesh_COMPONENT_FAULT. Further arguments are the components that it links.
macro(eikomesh_load component)
  set(eikomesh_${component}_FOUND FALSE)
  foreach(eikomesh_linked IN ITEMS ${ARGN})
    if(NOT eikomesh_${eikomesh_linked}_FOUND)
      list(APPEND eikomesh_lacking "eikomesh::${eikomesh_linked} (${eikomesh_${eikomesh_linked}_FAULT})")
    endif()
  endforeach()
  if(NOT EXISTS "${CMAKE_CURRENT_LIST_DIR}/${component}-targets.cmake")
    set(eikomesh_${component}_FAULT "it was not installed; build eikomesh without EIKOMESH_CORE_ONLY")
  elseif(eikomesh_lacking)
    list(JOIN eikomesh_lacking ", " eikomesh_lacking)
    set(eikomesh_${component}_FAULT "it needs ${eikomesh_lacking}")
  else()
    include("${CMAKE_CURRENT_LIST_DIR}/${component}-targets.cmake")
    set(eikomesh_${component}_FOUND TRUE)
  endif()
  unset(eikomesh_lacking)
endmacro()

cmake_policy(PUSH)
cmake_policy(VERSION 3.22)

eikomesh_find_dependency(Eigen3 3.4 NO_MODULE)
eikomesh_find_dependency(TBB)
eikomesh_load(core)

if("mesher" IN_LIST eikomesh_FIND_COMPONENTS OR "problem" IN_LIST eikomesh_FIND_COMPONENTS)
  set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE TRUE)
  if(NOT DEFINED CGAL_DATA_DIR)
    set(CGAL_DATA_DIR "unused")
  endif()
  eikomesh_find_dependency(CGAL 5.5)
  eikomesh_load(mesher core)
endif()

if("io" IN_LIST eikomesh_FIND_COMPONENTS OR "problem" IN_LIST eikomesh_FIND_COMPONENTS)
  # VTK's package looks for MPI, which takes a C compiler.
  enable_language(C)
  eikomesh_find_dependency(VTK 9 COMPONENTS CommonCore CommonDataModel IOCore IOXML)
  foreach(eikomesh_package IN ITEMS nlohmann_json EXPAT JPEG PNG TIFF PkgConfig)
    eikomesh_find_dependency(${eikomesh_package})
  endforeach()
  if(PkgConfig_FOUND)
    pkg_check_modules(Cairo QUIET IMPORTED_TARGET cairo)
  endif()
  if(NOT TARGET PkgConfig::Cairo)
    list(APPEND eikomesh_lacking Cairo)
  endif()
  eikomesh_load(io core)
endif()

if("problem" IN_LIST eikomesh_FIND_COMPONENTS)
  eikomesh_find_dependency(muparser)
  eikomesh_find_dependency(tomlplusplus)
  eikomesh_load(problem mesher io)
endif()

foreach(eikomesh_component IN ITEMS core ${eikomesh_FIND_COMPONENTS})
  if(NOT eikomesh_component MATCHES "^(core|mesher|io|problem)$")
    set(eikomesh_${eikomesh_component}_FAULT "the components are core, mesher, io and problem")
  endif()
  if(NOT eikomesh_${eikomesh_component}_FOUND
     AND (eikomesh_FIND_REQUIRED_${eikomesh_component} OR eikomesh_component STREQUAL "core"))
    set(eikomesh_FOUND FALSE)
    set(eikomesh_NOT_FOUND_MESSAGE
        "There is no eikomesh::${eikomesh_component}: ${eikomesh_${eikomesh_component}_FAULT}.")
    break()
  endif()
endforeach()

cmake_policy(POP)
