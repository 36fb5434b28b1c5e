#pragma once

// What the bindings of the judges share.

#include <cstring>
#include <memory>
#include <optional>

#include "fields.hpp"
#include "logs/exercise_log.hpp"
#include "logs/heart_log.hpp"
#include "logs/wear_log.hpp"
#include "methods/findings.hpp"

namespace vo2kit::bindings {

using namespace methods;

/// A log in memory of its own.
template <class Log>
class OwnedLog {
 public:
  template <class... Arguments>
  explicit OwnedLog(std::size_t bytes, Arguments... arguments) : words_(bytes / 4) {
    new (words_.data()) Log(arguments...);
  }

  Log& operator*() { return *reinterpret_cast<Log*>(words_.data()); }
  Log* operator->() { return &**this; }

 private:
  std::vector<std::uint32_t> words_;
};

/// A protocol's constants, from the bytes that vo2kit.models._rules packs.
template <class Rules>
Rules rules_from(const py::bytes& packed) {
  const std::string_view bytes = packed;
  if (bytes.size() != sizeof(Rules)) {
    throw py::value_error("The constants changed: export vo2kit/models.h again, and rebuild.");
  }
  Rules rules;
  std::memcpy(&rules, bytes.data(), bytes.size());
  return rules;
}

/// One call of a judge: its request, and room for what it finds.
class Hearing {
 public:
  /// Takes the person, the model or None, the start and the published models that may be picked.
  explicit Hearing(const py::dict& fields);

  Request request() const { return {person_, model_ ? &model_->get() : nullptr, start_s_}; }
  const Model& published(std::size_t i) const { return published_.at(i)->get(); }
  Findings& found() { return found_; }
  /// The estimate and the trace, also after a refusal.
  py::dict result() const;

 private:
  vo2_person person_;
  float start_s_;
  std::optional<OwnedModel<Model>> model_;
  std::vector<std::unique_ptr<OwnedModel<Model>>> published_;
  std::unique_ptr<Estimate> estimate_ = std::make_unique<Estimate>();
  Findings found_{*estimate_};
};

/// Rows of three axes.
inline const float (*rows_of_three(const Packed<float>& acc_g))[3] {
  return reinterpret_cast<const float (*)[3]>(acc_g.data());
}

/// Times and their values.
using Series = std::pair<Packed<double>, Packed<float>>;

/// Calls `take(time_s, value)` for each reading up to `end_s`.
template <class Take>
void each_reading(const Series& series, double end_s, const Take& take) {
  const double* time_s = series.first.data();
  const float* values = series.second.data();
  const py::ssize_t count = std::min(series.first.size(), series.second.size());
  const py::gil_scoped_release release;
  for (py::ssize_t i = 0; i < count && time_s[i] <= end_s; ++i) {
    take(std::max(0.0, time_s[i]), values[i]);
  }
}

void register_logs(py::module_& module);
void register_treadmill(py::module_& module);

}  // namespace vo2kit::bindings
