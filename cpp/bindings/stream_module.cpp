#include <pybind11/stl.h>

#include <optional>
#include <string>

#include "fields.hpp"
#include "stream.hpp"

namespace vo2kit::bindings {

void check(vo2_status status) {
  if (status == VO2_OK) return;
  const py::object type = py::module_::import("vo2kit.stream._abi").attr("StreamError");
  py::set_error(type, type(vo2_status_message(status), status));
  throw py::error_already_set();
}

namespace {

// A `vo2_config` from nested dicts with its fields' names, and all that it points to.
class Config {
 public:
  explicit Config(const py::dict& fields) {
    config_.person = person_from(fields["person"]);
    take(fields, "acc_fs_hz", config_.acc_fs_hz);
    take(fields, "ecg_fs_hz", config_.ecg_fs_hz);
    take(fields, "ppg_fs_hz", config_.ppg_fs_hz);
    take(fields, "acc_site", config_.acc_site);
    take(fields, "sport", config_.sport);
    take(fields, "counts_epoch_s", config_.counts_epoch_s);
    take(fields, "start_known", config_.start_known);
    take(fields, "start_s", config_.start_s);
    take(fields, "duration_s", config_.duration_s);
    if (fields.contains("options")) take(fields, "options", config_.reserved[0]);
    if (fields.contains("model")) config_.model = &model_.emplace(fields["model"]).get();
    if (fields.contains("calibration")) {
      config_.calibration = &calibration_.emplace(fields["calibration"]).get();
    }
    if (fields.contains("rider")) config_.rider = &rider_.emplace(rider_from(fields["rider"]));
  }

  const vo2_config* get() const { return &config_; }

 private:
  vo2_config config_{};
  std::optional<OwnedModel<vo2_model>> model_;
  std::optional<OwnedCalibration> calibration_;
  std::optional<vo2_rider> rider_;
};

Owned<vo2_method> make_method(const std::string& name, const vo2_config* config) {
  if (name == "treadmill") return {vo2_treadmill_size(config), vo2_treadmill_init, config};
  if (name == "squat") return {vo2_squat_size(config), vo2_squat_init, config};
  if (name == "ruffier") return {vo2_ruffier_size(config), vo2_ruffier_init, config};
  if (name == "daily") return {vo2_daily_size(config), vo2_daily_init, config};
  if (name == "workout") return {vo2_workout_size(config), vo2_workout_init, config};
  if (name == "level") return {vo2_level_size(config), vo2_level_init, config};
  throw py::key_error(name);
}

class Method {
 public:
  Method(const std::string& name, const py::dict& fields)
      : config_(fields), owned_(make_method(name, config_.get())) {}

  std::size_t memory_bytes() const { return owned_.memory.size(); }

  void push_acc(const Packed<float>& acc_g) const {
    check(vo2_push_acc(owned_.handle, acc_g.data(), rows_of(acc_g, 3)));
  }

  void push(int signal, const Packed<float>& values,
            const std::optional<Packed<double>>& time_s) const {
    const std::size_t n = rows_of(values);
    check(!time_s || rows_of(*time_s) == n ? VO2_OK : VO2_BAD_ARGUMENT);
    check(signal == VO2_ECG ? vo2_push_ecg(owned_.handle, values.data(), n)
          : signal == VO2_PPG
              ? vo2_push_ppg(owned_.handle, values.data(), n)
              : vo2_push_readings(owned_.handle, signal, time_s ? time_s->data() : nullptr,
                                  values.data(), n));
  }

  py::dict estimate() const {
    vo2_estimate found;
    check(vo2_get_estimate(owned_.handle, &found));
    py::dict features;
    for (std::size_t i = 0; i < found.feature_count; ++i) {
      features[found.features[i].name] = found.features[i].value;
    }
    py::list warnings;
    for (std::uint64_t bit = 1; bit != 0; bit <<= 1U) {
      if ((found.warnings & bit) == 0) continue;
      warnings.append(py::make_tuple(vo2_warning_code(bit), vo2_warning_message(bit)));
    }
    py::dict out;
    out["model"] = found.model;
    out["vo2max_ml_kg_min"] = found.vo2max_ml_kg_min;
    out["vo2max_l_min"] = found.vo2max_l_min;
    out["interval_ml_kg_min"] =
        py::make_tuple(found.interval_ml_kg_min[0], found.interval_ml_kg_min[1]);
    out["score"] = found.score;
    out["label"] = found.label;
    out["effort_s"] = py::make_tuple(found.start_s, found.end_s);
    out["features"] = features;
    out["warnings"] = warnings;
    return out;
  }

 private:
  Config config_;
  Owned<vo2_method> owned_;
};

}  // namespace
}  // namespace vo2kit::bindings

PYBIND11_MODULE(_stream, module) {
  using vo2kit::bindings::Method;
  vo2kit::bindings::register_stream_kernels(module);
  pybind11::class_<Method>(module, "Method")
      .def(pybind11::init<const std::string&, const pybind11::dict&>())
      .def("memory_bytes", &Method::memory_bytes)
      .def("push_acc", &Method::push_acc)
      .def("push", &Method::push)
      .def("estimate", &Method::estimate);
}
