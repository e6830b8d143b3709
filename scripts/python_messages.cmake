# For CMAKE_PROJECT_INCLUDE: build messages quickly, for the ROS wheels.

# The wheels have no rclcpp, so nothing could use the messages in C++.
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")

# Nearly all the time of a message's file goes into its headers, so each library is compiled as one
# file. Only the files of rosidl_generator_c cannot be joined, as they repeat static names.
function(join_sources)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "^${PROJECT_NAME}__rosidl_(typesupport_|generator_py)")
  set_target_properties(${targets} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()
cmake_language(DEFER CALL join_sources)
