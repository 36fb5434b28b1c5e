#pragma once

// The structs of vo2kit.h, from dicts with their fields' names.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <list>
#include <string>
#include <type_traits>
#include <vector>

#include "vo2kit/vo2kit.h"

namespace vo2kit::bindings {

namespace py = pybind11;

template <class T>
using Packed = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
void take(const py::handle& fields, const char* name, T& value) {
  value = fields[name].cast<T>();
}

inline vo2_person person_from(const py::handle& fields) {
  vo2_person person{};
  take(fields, "age_years", person.age_years);
  take(fields, "sex", person.sex);
  take(fields, "mass_kg", person.mass_kg);
  take(fields, "height_m", person.height_m);
  take(fields, "hr_max_bpm", person.hr_max_bpm);
  take(fields, "hr_rest_bpm", person.hr_rest_bpm);
  take(fields, "beta_blocker", person.beta_blocker);
  take(fields, "coronary_disease", person.coronary_disease);
  take(fields, "activity_rating_known", person.activity_rating_known);
  take(fields, "activity_rating", person.activity_rating);
  return person;
}

inline vo2_rider rider_from(const py::handle& fields) {
  vo2_rider rider{};
  take(fields, "crr", rider.crr);
  take(fields, "cda_m2", rider.cda_m2);
  take(fields, "air_density_kg_m3", rider.air_density_kg_m3);
  take(fields, "bike_mass_kg", rider.bike_mass_kg);
  take(fields, "printed_formula", rider.printed_formula);
  return rider;
}

/// Fills in what a history takes from an estimate, from a dict with the names of Python's fields.
/// The estimate points into `fields`.
template <class Estimate>
void estimate_from(const py::handle& fields, Estimate& estimate) {
  const auto text = [](const py::handle& x) { return x.cast<std::string_view>().data(); };
  estimate.model = text(fields["model"]);
  estimate.label = text(fields["label"]);
  take(fields, "warnings", estimate.warnings);
  take(fields, "vo2max_ml_kg_min", estimate.vo2max_ml_kg_min);
  const auto interval = fields["interval_ml_kg_min"].cast<std::array<float, 2>>();
  std::copy(interval.begin(), interval.end(), estimate.interval_ml_kg_min);
  estimate.feature_count = 0;
  for (const auto& [name, value] : fields["features"].cast<py::dict>()) {
    if (estimate.feature_count == std::size(estimate.features)) break;
    estimate.features[estimate.feature_count++] = {text(name), value.template cast<float>()};
  }
}

/// The codes of the warnings, in the order of their bits.
inline py::list warning_codes() {
  py::list codes;
  for (std::uint64_t bit = 1; vo2_warning_code(bit) != nullptr; bit <<= 1U) {
    codes.append(vo2_warning_code(bit));
  }
  return codes;
}

/// A calibration, and all that it points to.
class OwnedCalibration {
 public:
  explicit OwnedCalibration(const py::handle& fields) {
    take(fields, "rebuilt", value_.rebuilt);
    take(fields, "pal_intercept", value_.pal_intercept);
    take(fields, "pal_per_g", value_.pal_per_g);
    std::tie(value_.thresholds_g[0], value_.thresholds_g[1]) =
        fields["thresholds_g"].cast<std::pair<float, float>>();
    take(fields, "plasqui_counts_per_g", value_.plasqui_counts_per_g);
    take(fields, "actigraph_counts_min", counts_min_);
    take(fields, "actigraph_movement_g", movement_g_);
    value_.actigraph_counts_min = counts_min_.data();
    value_.actigraph_movement_g = movement_g_.data();
    value_.actigraph_points = std::min(counts_min_.size(), movement_g_.size());
  }
  OwnedCalibration(const OwnedCalibration&) = delete;

  const vo2_calibration& get() const { return value_; }

 private:
  vo2_calibration value_{};
  std::vector<float> counts_min_, movement_g_;
};

/// A `vo2_model` or a hosted judge's model, and all that it points to.
template <class Model>
class OwnedModel {
 public:
  explicit OwnedModel(const py::handle& fields) {
    for (const py::handle given : fields["terms"]) read_term(given, terms_.emplace_back());
    for (const auto& [name, span] : fields["ranges"].cast<py::dict>()) {
      Range& range = ranges_.emplace_back();
      range.name = keep(name);
      std::tie(range.low, range.high) = span.template cast<std::pair<Bound, Bound>>();
    }
    value_.name = keep(fields["name"]);
    value_.method = keep(fields["method"]);
    value_.terms = terms_.data();
    value_.term_count = terms_.size();
    value_.ranges = ranges_.data();
    value_.range_count = ranges_.size();
    take(fields, "rmse", value_.rmse);
    take(fields, "site", value_.site);
    take(fields, "sexes", value_.sexes);
    take(fields, "flags", value_.flags);
  }
  OwnedModel(const OwnedModel&) = delete;

  const Model& get() const { return value_; }

 private:
  using Term = std::remove_const_t<std::remove_pointer_t<decltype(Model::terms)>>;
  using Range = std::remove_const_t<std::remove_pointer_t<decltype(Model::ranges)>>;
  using Bound = decltype(Range::low);

  const char* keep(const py::handle& text) {
    return text.is_none() ? nullptr : texts_.emplace_back(text.cast<std::string>()).c_str();
  }

  void read_term(const py::handle& fields, Term& term) {
    take(fields, "coefficient", term.coefficient);
    const auto powers = fields["powers"].cast<py::dict>();
    if constexpr (!std::is_array_v<decltype(term.factors)>) term.factors.resize(powers.size());
    if (powers.size() > std::size(term.factors)) throw py::value_error("too many factors");
    std::size_t count = 0;
    for (const auto& [name, power] : powers) {
      term.factors[count++] = {keep(name), power.template cast<int>()};
    }
  }

  Model value_{};
  std::vector<Term> terms_;
  std::vector<Range> ranges_;
  std::list<std::string> texts_;
};

}  // namespace vo2kit::bindings
