/* The native methods of SquatTest.java. */

#include <jni.h>
#include <vo2kit/vo2kit.h>

/* Java throws the exception when the native method returns. */
static int refused(JNIEnv* env, vo2_status status) {
  if (status == VO2_OK) return 0;
  const jclass kind = (*env)->FindClass(env, "java/lang/IllegalStateException");
  if (kind != NULL) (*env)->ThrowNew(env, kind, vo2_status_message(status));
  return 1;
}

JNIEXPORT jint JNICALL Java_SquatTest_bytes(JNIEnv* env, jclass type) { return VO2_SQUAT_BYTES; }

JNIEXPORT jlong JNICALL Java_SquatTest_init(JNIEnv* env, jclass type, jobject memory,
                                            jdouble rate_hz, jfloat age_years, jboolean female,
                                            jfloat mass_kg) {
  const vo2_config config = {
      .person = {.age_years = age_years, .sex = female ? VO2_FEMALE : VO2_MALE, .mass_kg = mass_kg},
      .acc_fs_hz = rate_hz,
      .acc_site = VO2_WRIST};
  void* block = (*env)->GetDirectBufferAddress(env, memory);
  vo2_method* method = NULL;
  refused(env, vo2_squat_init(block, VO2_SQUAT_BYTES, &config, &method));
  return (jlong)(intptr_t)method;
}

JNIEXPORT void JNICALL Java_SquatTest_push(JNIEnv* env, jobject self, jlong method,
                                           jfloatArray acc_g) {
  const size_t n = (size_t)(*env)->GetArrayLength(env, acc_g) / 3;
  float* values = (*env)->GetFloatArrayElements(env, acc_g, NULL);
  if (values == NULL) return;
  const vo2_status status = vo2_push_acc((vo2_method*)(intptr_t)method, values, n);
  (*env)->ReleaseFloatArrayElements(env, acc_g, values, JNI_ABORT);
  refused(env, status);
}

JNIEXPORT jlong JNICALL Java_SquatTest_estimate(JNIEnv* env, jobject self, jlong method,
                                                jfloatArray ml_kg_min) {
  vo2_estimate estimate;
  if (refused(env, vo2_get_estimate((vo2_method*)(intptr_t)method, &estimate))) return 0;
  (*env)->SetFloatArrayRegion(env, ml_kg_min, 0, 1, &estimate.vo2max_ml_kg_min);
  (*env)->SetFloatArrayRegion(env, ml_kg_min, 1, 2, estimate.interval_ml_kg_min);
  return (jlong)estimate.warnings;
}

JNIEXPORT jstring JNICALL Java_SquatTest_warningMessage(JNIEnv* env, jclass type, jlong warning) {
  return (*env)->NewStringUTF(env, vo2_warning_message((uint64_t)warning));
}
