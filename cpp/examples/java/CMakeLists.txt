# A project of its own, like the one that an Android app names in `externalNativeBuild`.
cmake_minimum_required(VERSION 3.20)
project(vo2kit_jni C)

add_subdirectory(../../.. vo2kit)
add_library(vo2kit_jni SHARED squat_jni.c)
target_link_libraries(vo2kit_jni PRIVATE vo2kit::c)

# Android's toolchain has jni.h, and Gradle compiles the Java.
if(ANDROID)
  return()
endif()

find_package(Java 11 REQUIRED COMPONENTS Development)
find_package(JNI REQUIRED COMPONENTS JVM)
target_include_directories(vo2kit_jni SYSTEM PRIVATE "${JAVA_INCLUDE_PATH}" "${JAVA_INCLUDE_PATH2}")
include(UseJava)
add_jar(example Main.java SquatTest.java ENTRY_POINT Main)

# Passes if all that the example prints matches `expected`.
function(add_java_test name age_years expected)
  add_test(NAME ${name} COMMAND "${Java_JAVA_EXECUTABLE}" -Xcheck:jni -Djava.library.path=.
    -jar example.jar "${PROJECT_SOURCE_DIR}/../simulated_squats.csv" 20 ${age_years} male 80)
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "^${expected}\n$")
endfunction()

enable_testing()
add_java_test(gives_the_files_truth 31 "VO2max (38.9|39.0) [^\n]*")
add_java_test(refuses_an_impossible_age 310 "A personal detail is impossible[^\n]*")
