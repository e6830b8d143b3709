cmake_minimum_required(VERSION 3.16)
project(r2t2_ros)

option(R2T2_MESSAGES_ONLY "Leave the Python code to pip, as `make setup` does" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(sensor_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages}
  DEPENDENCIES builtin_interfaces geometry_msgs sensor_msgs std_msgs)

# The generator installs a Python package of this name, so the modules go beside its `msg`.
if(NOT R2T2_MESSAGES_ONLY)
  install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}"
    PATTERN __pycache__ EXCLUDE)
endif()

function(install_program name module arguments destination)
  configure_file(scripts/program.in "programs/${name}" @ONLY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/programs/${name}" DESTINATION ${destination})
endfunction()

foreach(node sync segmentation occupancy tracker pipeline camera player)
  install_program(${node} nodes.main "\"${node}\"" lib/${PROJECT_NAME})
endforeach()
if(NOT R2T2_MESSAGES_ONLY)
  install_program(r2t2 cli "" bin)
endif()

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
