# What `cmake --install` and the .deb hold.
install(TARGETS qopt qopt-opt qopt-translate DESTINATION bin)
install(TARGETS qopt-with-plugins DESTINATION libexec)
install(TARGETS qopt_shared EXPORT qopt DESTINATION lib)
install(DIRECTORY driver/include/qopt DESTINATION include)
# Plugins see qopt's own headers, which may change from one release to the next.
install(DIRECTORY core ir passes synthesis ${PROJECT_BINARY_DIR}/ir DESTINATION include/qopt/plugin
  FILES_MATCHING PATTERN *.h PATTERN *.h.inc PATTERN CMakeFiles EXCLUDE)
install(EXPORT qopt NAMESPACE qopt:: FILE qoptTargets.cmake DESTINATION lib/cmake/qopt)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(qoptConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/qoptConfig.cmake ${PROJECT_BINARY_DIR}/qoptConfigVersion.cmake
  DESTINATION lib/cmake/qopt)
install(DIRECTORY docs editors examples DESTINATION share/doc/qopt)
install(DIRECTORY ${PROJECT_BINARY_DIR}/reference DESTINATION share/doc/qopt/docs
  FILES_MATCHING PATTERN *.md)
install(FILES README.md DESTINATION share/doc/qopt)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The qopt developers")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libllvm19) # dpkg-shlibdeps finds only a link to it.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin | mpich, libboost-dev, libmlir-19-dev, llvm-19-dev, mlir-19-tools")
include(CPack)
