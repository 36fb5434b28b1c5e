#include <pybind11/stl.h>

#include <optional>

#include "stream.hpp"

namespace vo2kit::bindings {
namespace {

using Floats = Packed<float>;

Floats like(const Floats& x) { return Floats(std::vector(x.shape(), x.shape() + x.ndim())); }

struct Filter : Owned<vo2_filter> {
  Filter(const Floats& sos, std::size_t its_channels)
      : Owned(vo2_filter_size(rows_of(sos, 6), its_channels), vo2_filter_init, sos.data(),
              rows_of(sos, 6), its_channels),
        channels(its_channels) {}

  void settle(const Floats& x) const {
    check(rows_of(x) == channels ? vo2_filter_settle(handle, x.data()) : VO2_BAD_ARGUMENT);
  }

  Floats process(const Floats& x) const {
    Floats y = like(x);
    check(vo2_filter_process(handle, x.data(), y.mutable_data(), rows_of(x, channels)));
    return y;
  }

  std::size_t channels;
};

struct Average : Owned<vo2_average> {
  explicit Average(std::size_t window)
      : Owned(vo2_average_size(window), vo2_average_init, window) {}

  Floats process(const Floats& x) const {
    Floats y = like(x);
    check(vo2_average_process(handle, x.data(), y.mutable_data(), rows_of(x)));
    return y;
  }
};

struct Tilt : Owned<vo2_tilt> {
  explicit Tilt(float heading_deg) : Owned(vo2_tilt_size(), vo2_tilt_init, heading_deg) {}

  void learn(const Floats& acc_g) const {
    check(vo2_tilt_learn(handle, acc_g.data(), rows_of(acc_g, 3)));
  }

  Floats correct(const Floats& acc_g) const {
    Floats out_g = like(acc_g);
    check(vo2_tilt_correct(handle, acc_g.data(), out_g.mutable_data(), rows_of(acc_g, 3)));
    return out_g;
  }
};

struct Counts : Owned<vo2_counts> {
  Counts(int kind, double fs_hz, double epoch_s)
      : Owned(vo2_counts_size(), vo2_counts_init, kind, fs_hz, epoch_s),
        columns(kind == VO2_ACTIGRAPH_COUNTS ? 3 : 1) {}

  Floats push(const Floats& acc_g) const {
    const std::size_t n = rows_of(acc_g, 3);
    std::size_t epochs = vo2_counts_capacity(handle, n);
    std::vector<float> out(epochs * columns);
    check(vo2_counts_push(handle, acc_g.data(), n, out.data(), epochs, &epochs));
    return Floats(py::ssize_t(epochs * columns), out.data());
  }

  std::size_t columns;
};

struct Detector : Owned<vo2_detector> {
  Detector(int signal, double fs_hz)
      : Owned(vo2_detector_size(), vo2_detector_init, signal, fs_hz) {}

  py::list push(const Floats& x) const {
    std::size_t count = vo2_detector_capacity(handle, rows_of(x));
    std::vector<vo2_beat> beats(count);
    check(vo2_detector_push(handle, x.data(), rows_of(x), beats.data(), count, &count));
    py::list found;
    for (std::size_t i = 0; i < count; ++i)
      found.append(py::make_tuple(beats[i].index, beats[i].rr_ms));
    return found;
  }
};

struct PulseTracker : Owned<vo2_pulse_tracker> {
  PulseTracker(double ppg_fs_hz, double acc_fs_hz)
      : Owned(vo2_pulse_tracker_size(), vo2_pulse_tracker_init, ppg_fs_hz, acc_fs_hz) {}

  // A row for each window: its time, its rate and its quality.
  Packed<double> push(const Floats& ppg, const Floats& acc_g) const {
    std::size_t count = vo2_pulse_tracker_capacity(handle, rows_of(ppg), rows_of(acc_g, 3));
    std::vector<vo2_pulse> pulses(count);
    check(vo2_pulse_tracker_push(handle, ppg.data(), rows_of(ppg), acc_g.data(), rows_of(acc_g, 3),
                                 pulses.data(), count, &count));
    Packed<double> out({count, std::size_t{3}});
    for (std::size_t i = 0; i < count; ++i) {
      const double row[] = {pulses[i].time_s, pulses[i].bpm, pulses[i].quality};
      std::copy_n(row, 3, out.mutable_data() + 3 * i);
    }
    return out;
  }
};

struct Activity : Owned<vo2_activity> {
  using Sensor = std::optional<Floats>;

  Activity(int sensors, double fs_hz)
      : Owned(vo2_activity_size(sensors), vo2_activity_init, sensors, fs_hz) {}

  Floats push(const Sensor& wrist_g, const Sensor& trunk_g, const Sensor& leg_g,
              std::size_t n) const {
    const auto data = [n](const Sensor& acc_g) {
      return acc_g && rows_of(*acc_g, 3) == n ? acc_g->data() : nullptr;
    };
    std::size_t count = vo2_activity_capacity(handle, n);
    std::vector<vo2_label> labels(count);
    check(vo2_activity_push(handle, data(wrist_g), data(trunk_g), data(leg_g), n, labels.data(),
                            count, &count));
    Floats out({count, std::size_t{4}});
    for (std::size_t i = 0; i < count; ++i) {
      std::copy_n(labels[i].probabilities, 4, out.mutable_data() + 4 * i);
    }
    return out;
  }
};

}  // namespace

void register_stream_kernels(const py::module_& module) {
  py::class_<Filter>(module, "Filter")
      .def(py::init<const Floats&, std::size_t>())
      .def("settle", &Filter::settle)
      .def("process", &Filter::process);
  py::class_<Average>(module, "Average")
      .def(py::init<std::size_t>())
      .def("process", &Average::process);
  py::class_<Tilt>(module, "Tilt")
      .def(py::init<float>())
      .def("learn", &Tilt::learn)
      .def("correct", &Tilt::correct);
  py::class_<Counts>(module, "Counts")
      .def(py::init<int, double, double>())
      .def("push", &Counts::push);
  py::class_<Detector>(module, "Detector")
      .def(py::init<int, double>())
      .def("push", &Detector::push);
  py::class_<PulseTracker>(module, "PulseTracker")
      .def(py::init<double, double>())
      .def("push", &PulseTracker::push);
  py::class_<Activity>(module, "Activity")
      .def(py::init<int, double>())
      .def("push", &Activity::push);
}

}  // namespace vo2kit::bindings
