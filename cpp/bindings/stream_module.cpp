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
    fields.contains("state") ? take_state(fields["state"].cast<std::string_view>())
                             : take_numbers(fields);
    if (fields.contains("model")) config_.model = &model_.emplace(fields["model"]).get();
    if (fields.contains("calibration")) {
      config_.calibration = &calibration_.emplace(fields["calibration"]).get();
    }
    if (fields.contains("rider")) config_.rider = &rider_.emplace(rider_from(fields["rider"]));
  }

  const vo2_config* get() const { return &config_; }

 private:
  void take_state(std::string_view state) {
    vo2_saved found;
    check(vo2_describe_state(state.data(), state.size(), &found));
    config_ = found.config;
  }

  void take_numbers(const py::dict& fields) {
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
    take(fields, "options", config_.reserved[0]);
  }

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

py::list worded(std::uint64_t warnings) {
  py::list pairs;
  for (std::uint64_t bit = 1; bit != 0; bit <<= 1U) {
    if ((warnings & bit) == 0) continue;
    pairs.append(py::make_tuple(vo2_warning_code(bit), vo2_warning_message(bit)));
  }
  return pairs;
}

template <class Handle, class Save>
py::bytes saved(const Owned<Handle>& owned, Save save) {
  std::size_t bytes = 0;
  save(owned.handle, nullptr, 0, &bytes);
  std::string state(bytes, 0);
  check(save(owned.handle, state.data(), state.size(), &bytes));
  return {state.data(), bytes};
}

// The method's name, the state's length, and what the state needs.
py::tuple describe(std::string_view state) {
  vo2_saved found;
  check(vo2_describe_state(state.data(), state.size(), &found));
  return py::make_tuple(found.method, found.bytes, found.needs);
}

class Method {
 public:
  Method(const std::string& name, const py::dict& fields)
      : config_(fields), owned_(make_method(name, config_.get())) {
    // A method that can have a tracker gets one, unless it was saved without.
    if (fields["tracked"].cast<bool>()) tracker_.resize(VO2_PULSE_TRACKER_BYTES);
    if (vo2_attach_pulse_tracker(owned_.handle, tracker_.data(), tracker_.size()) != VO2_OK)
      tracker_ = {};
  }

  std::size_t memory_bytes() const { return owned_.memory.size() + tracker_.size(); }

  // The signal 0 is acceleration.
  void push_block(int signal, double start_s, const Packed<float>& x) const {
    const auto push = signal == 0         ? vo2_push_acc_at
                      : signal == VO2_ECG ? vo2_push_ecg_at
                                          : vo2_push_ppg_at;
    check(push(owned_.handle, start_s, x.data(), rows_of(x, signal == 0 ? 3 : 1)));
  }

  void push_steps(int signal, double start_s, const Packed<std::int16_t>& x, float scale) const {
    const auto push = signal == VO2_ECG ? vo2_push_ecg_i16 : vo2_push_ppg_i16;
    check(signal == 0 ? vo2_push_acc_i16(owned_.handle, start_s, x.data(), rows_of(x, 3), scale)
                      : push(owned_.handle, start_s, x.data(), rows_of(x)));
  }

  void push_readings(int signal, const Packed<float>& values,
                     const std::optional<Packed<double>>& time_s) const {
    const std::size_t n = rows_of(values);
    check(!time_s || rows_of(*time_s) == n ? VO2_OK : VO2_BAD_ARGUMENT);
    check(vo2_push_readings(owned_.handle, signal, time_s ? time_s->data() : nullptr, values.data(),
                            n));
  }

  py::bytes save() const { return saved(owned_, vo2_save); }

  void restore(std::string_view state) const {
    check(vo2_restore(owned_.handle, state.data(), state.size()));
  }

  py::dict estimate() const {
    vo2_estimate found;
    check(vo2_get_estimate(owned_.handle, &found));
    py::dict features;
    for (std::size_t i = 0; i < found.feature_count; ++i) {
      features[found.features[i].name] = found.features[i].value;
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
    out["warnings"] = worded(found.warnings);
    return out;
  }

 private:
  Config config_;
  Owned<vo2_method> owned_;
  std::vector<char> tracker_;
};

class History {
 public:
  void add(double day, const py::dict& fields) const {
    vo2_estimate estimate{};
    estimate_from(fields, estimate);
    check(vo2_history_add(owned_.handle, day, &estimate));
  }

  py::tuple current() const {
    vo2_current now;
    check(vo2_history_current(owned_.handle, &now));
    const float* interval = now.interval_ml_kg_min;
    return py::make_tuple(now.vo2max_ml_kg_min, py::make_tuple(interval[0], interval[1]),
                          now.recordings, now.hr_max_bpm, now.sport, worded(now.warnings));
  }

  py::bytes save() const { return saved(owned_, vo2_history_save); }

  void restore(std::string_view state) const {
    check(vo2_history_restore(owned_.handle, state.data(), state.size()));
  }

 private:
  Owned<vo2_history> owned_{VO2_HISTORY_BYTES, vo2_history_init};
};

}  // namespace
}  // namespace vo2kit::bindings

PYBIND11_MODULE(_stream, module) {
  using namespace vo2kit::bindings;
  register_stream_kernels(module);
  pybind11::class_<Method>(module, "Method")
      .def(pybind11::init<const std::string&, const pybind11::dict&>())
      .def("memory_bytes", &Method::memory_bytes)
      .def("push_block", &Method::push_block)
      .def("push_steps", &Method::push_steps)
      .def("push_readings", &Method::push_readings)
      .def("save", &Method::save)
      .def("restore", &Method::restore)
      .def("estimate", &Method::estimate);
  module.def("describe", describe);
  module.def("warning_codes", warning_codes);
  pybind11::class_<History>(module, "History")
      .def(pybind11::init<>())
      .def("add", &History::add)
      .def("current", &History::current)
      .def("save", &History::save)
      .def("restore", &History::restore);
}
