cmake_minimum_required(VERSION 3.25)
project(embed CXX)

find_package(qopt REQUIRED)
add_executable(embed main.cpp)
target_link_libraries(embed PRIVATE qopt::qopt)
