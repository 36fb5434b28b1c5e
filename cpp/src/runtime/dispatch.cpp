#include <atomic>
#include <cstdlib>
#include <stdexcept>

#ifdef VO2KIT_X86
#include <cpuid.h>
#endif

#include "simd/kernels.hpp"
#include "vo2kit/runtime.hpp"

namespace vo2kit {
namespace simd {

// Each is simd/target.cpp, compiled under that name.
namespace scalar {
extern const KernelSet kKernelSet;
}
namespace baseline {
extern const KernelSet kKernelSet;
}
namespace avx2 {
extern const KernelSet kKernelSet;
}
namespace avx512 {
extern const KernelSet kKernelSet;
}
namespace neon {
extern const KernelSet kKernelSet;
}

}  // namespace simd

namespace {

struct Target {
  const char* name;
  const simd::KernelSet* kernels;
  bool (*runs_here)();
};

bool always() { return true; }

#ifdef VO2KIT_X86
// Whether the processor has AVX, FMA and `features`, and the system saves `registers`.
// __builtin_cpu_supports would need a runtime library that clang-cl does not link.
bool has(unsigned features, unsigned registers) {
  constexpr unsigned kBasics = bit_OSXSAVE | bit_AVX | bit_FMA;
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  if (__get_cpuid(1, &a, &b, &c, &d) == 0 || (c & kBasics) != kBasics) return false;
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0 || (b & features) != features) return false;
  __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  return (a & registers) == registers;
}

constexpr unsigned kAvxRegisters = 0x06;
constexpr unsigned kAvx512Registers = 0xE6;

bool has_avx2() { return has(bit_AVX2, kAvxRegisters); }

bool has_avx512() {
  return has(bit_AVX2 | bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW, kAvx512Registers);
}
#endif

constexpr Target kTargets[] = {
#ifdef VO2KIT_X86
    {"scalar", &simd::scalar::kKernelSet, always},
    {"baseline", &simd::baseline::kKernelSet, always},
    {"avx2", &simd::avx2::kKernelSet, has_avx2},
    {"avx512", &simd::avx512::kKernelSet, has_avx512},
#else
    {"baseline", &simd::baseline::kKernelSet, always},
#endif
#ifdef VO2KIT_NEON
    {"neon", &simd::neon::kKernelSet, always},
#endif
};

std::atomic<const Target*> chosen{nullptr};

const Target* find(const std::string& name, const std::string& source) {
  std::string choices;
  for (const Target& target : kTargets) {
    if (!target.runs_here()) continue;
    if (name == target.name) return &target;
    choices += (choices.empty() ? "" : ", ") + std::string(target.name);
  }
  throw std::invalid_argument(source + " is '" + name +
                              "', which this machine cannot run; choose from " + choices + ".");
}

const Target& current() {
  if (chosen == nullptr) {
    const char* name = std::getenv("VO2KIT_SIMD");
    const bool named = name != nullptr && *name != '\0';
    const Target* unset = nullptr;
    chosen.compare_exchange_strong(unset,
                                   find(named ? name : simd_targets().back(), "VO2KIT_SIMD"));
  }
  return *chosen;
}

}  // namespace

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const Target& target : kTargets) {
    if (target.runs_here()) names.emplace_back(target.name);
  }
  return names;
}

std::string simd_target() { return current().name; }

void set_simd_target(const std::string& name) { chosen = find(name, "The SIMD target"); }

template <>
const simd::Kernels<float>& simd::kernels() {
  return current().kernels->f32;
}

template <>
const simd::Kernels<double>& simd::kernels() {
  return current().kernels->f64;
}

const simd::BeatKernels& simd::beat_kernels() { return current().kernels->beats; }

}  // namespace vo2kit
