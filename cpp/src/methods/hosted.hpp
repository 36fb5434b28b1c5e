#pragma once

// The judges are compiled twice from one source: for firmware, and with `VO2KIT_HOSTED` for Python.
// Both decide alike. The hosted ones also keep a trace of what they saw, and apply a model of any
// size in double precision. This header is all that differs.

#include "logs/numbers.hpp"
#include "vo2kit/inline.hpp"

#ifdef VO2KIT_HOSTED
#include <map>
#include <string>
#include <variant>
#include <vector>
#endif

namespace vo2kit::methods {

using namespace logs;

#ifdef VO2KIT_HOSTED

constexpr bool kHosted = true;

using Number = double;

/// To the seven digits that a float has, so that 61.3 stays 61.3.
inline Number widened(float x) {
  if (x == 0 || !std::isfinite(x)) return x;
  const double scale = std::pow(10.0, 6 - std::floor(std::log10(std::abs(double{x}))));
  return scale < 1 ? x : std::round(x * scale) / scale;
}

// These four have the fields of their namesakes in vo2kit.h.

struct Term {
  struct Factor {
    const char* name;
    int power;
  };

  Number coefficient;
  std::vector<Factor> factors;
};

struct Range {
  const char* name;
  Number low, high;
};

struct Model {
  const char *name, *method;
  const Term* terms;
  std::size_t term_count;
  const Range* ranges;
  std::size_t range_count;
  Number rmse;
  int site, sexes, flags;
};

struct Estimate {
  struct Feature {
    const char* name;
    Number value;
  };

  std::uint64_t warnings;
  Number vo2max_ml_kg_min, vo2max_l_min, interval_ml_kg_min[2];
  float start_s, end_s, score;
  const char *label, *model;
  std::size_t feature_count;
  Feature features[1024];
};

/// Names a finding, for Python to word, and holds the numbers and words that go into its message.
struct Note {
  using Value = std::variant<double, int, std::string>;

  template <class... Values>
  // NOLINTNEXTLINE(misc-explicit-constructor): a key alone is a note.
  Note(const char* its_key, Values... its_values) : key(its_key), values{value(its_values)...} {}

  static Value value(float x) { return widened(x); }
  static Value value(double x) { return x; }
  static Value value(int x) { return x; }
  static Value value(const char* text) { return text; }

  const char* key;
  std::vector<Value> values;
};

/// What a judge saw on its way.
struct Trace {
  void warning(int bit, const Note& note) { warnings.emplace_back(bit, note); }
  void refusal(const Note& note) { refusals.push_back(note); }
  /// A fact that the wording needs, whether or not anything is wrong.
  void fact(const Note& note) { facts.push_back(note); }
  void segment(const char* name, float start_s, float end_s) {
    segments.emplace_back(name, start_s, end_s);
  }
  /// Appends a row to a table.
  void row(const char* table, std::initializer_list<float> values) {
    if (table != last_table) last_values = &tables[table];
    last_table = table;
    last_values->insert(last_values->end(), values);
  }

  std::vector<std::pair<int, Note>> warnings;
  std::vector<Note> refusals, facts, segments;
  std::map<std::string, std::vector<float>> tables;
  const char* last_table = nullptr;
  std::vector<float>* last_values = nullptr;
};

/// Holds what firmware, which has no room for it, works out anew each time.
template <class T>
class Memo {
 public:
  template <class Work>
  void fill(int count, const Work& work) {
    values_.reserve(std::size_t(count));
    for (int i = 0; i < count; ++i) values_.push_back(work(i));
  }
  const T* find(int i) const {
    return std::size_t(i) < values_.size() ? &values_[std::size_t(i)] : nullptr;
  }

 private:
  std::vector<T> values_;
};

#else

constexpr bool kHosted = false;

using Number = float;
using Term = vo2_term;
using Range = vo2_range;
using Model = vo2_model;
using Estimate = vo2_estimate;

VO2_INLINE Number widened(float x) { return x; }

// The compiler drops these, and with them their arguments.

struct Note {
  template <class... Values>
  // NOLINTNEXTLINE(misc-explicit-constructor): a key alone is a note.
  VO2_INLINE Note(const char* /*key*/, Values... /*values*/) {}
};

struct Trace {
  VO2_INLINE void warning(int /*bit*/, const Note& /*note*/) {}
  VO2_INLINE void refusal(const Note& /*note*/) {}
  VO2_INLINE void fact(const Note& /*note*/) {}
  VO2_INLINE void segment(const char* /*name*/, float /*start_s*/, float /*end_s*/) {}
  VO2_INLINE void row(const char* /*table*/, std::initializer_list<float> /*values*/) {}
};

template <class T>
struct Memo {
  template <class Work>
  VO2_INLINE void fill(int /*count*/, const Work& /*work*/) {}
  VO2_INLINE const T* find(int /*i*/) const { return nullptr; }
};

#endif

}  // namespace vo2kit::methods
