# `cpack` in the build folder makes a .deb of everything that is installed.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The eikomesh project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "eikonal solver for triangles, surfaces and tetrahedra")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "${PROJECT_DESCRIPTION}.
The package holds the command, the static C++ libraries, the manual and examples.
The licence is GPL-3.0-or-later.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)

# Shared libraries are read off the program. The font of the pictures is the one need that they do not show.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-dejavu-core)

# mpirun, and what is needed only to link the libraries.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS
  openmpi-bin libeigen3-dev libtbb-dev libcgal-dev libvtk9-dev libcairo2-dev libexpat1-dev libfontconfig-dev
  libjpeg-dev libpng-dev libtiff-dev libsegyio-dev libshp-dev libyaml-cpp-dev zlib1g-dev nlohmann-json3-dev pkgconf
  libmuparser-dev libtomlplusplus-dev)

include(CPack)
