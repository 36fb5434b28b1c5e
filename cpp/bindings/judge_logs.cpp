// Fills the logs from whole arrays, through the same writers as firmware.

#include "judge.hpp"
#include "logs/heart_writer.hpp"
#include "methods/periodicity.hpp"

namespace vo2kit::bindings {
namespace {

using Heart = OwnedLog<HeartLog>;
using Exercise = OwnedLog<ExerciseLog>;
using Wear = OwnedLog<WearLog>;

Heart blank_heart(int capacity, int cell_s, bool tracked) {
  return Heart(HeartLog::bytes(capacity, tracked), capacity, cell_s, tracked);
}

double last_time_s(const Series& series) {
  const py::ssize_t count = series.first.size();
  const double last_s = count > 0 ? series.first.data()[count - 1] : 0;
  return std::clamp<double>(last_s, 0, vo2_rules_shared.longest_s);
}

Heart heart_of(int kind, const Series& series, int cell_s) {
  const double end_s = last_time_s(series);
  Heart heart = blank_heart(int(end_s) / cell_s + 2, cell_s, false);
  HeartWriter writer;
  TimeGate gate;
  writer.begin(*heart, kind);
  each_reading(series, end_s, [&](double time_s, float value) {
    gate.push(time_s, value, [&](double sure_s, float sure) { writer.push(*heart, sure_s, sure); });
  });
  writer.catch_up(*heart);
  return heart;
}

// From a rate that the PPG tracker found, and its quality in each cell.
Heart tracked_heart(const Series& series, const Packed<float>& quality, int cell_s) {
  const auto capacity = int(quality.size());
  Heart heart = blank_heart(capacity, cell_s, true);
  RateWriter writer;
  each_reading(series, last_time_s(series), [&](double time_s, float bpm) {
    if (bpm > 0) writer.push(*heart, time_s, bpm, vo2_rules_shared.heart.longest_beat_gap_s);
  });
  writer.finish(*heart);
  for (int i = 0; i < capacity; ++i) heart->set_quality(i, quality.data()[i]);
  heart->source.kind = VO2_PPG;
  heart->source.samples = int(series.first.size());
  return heart;
}

bool is_sound(const HeartLog& log, int cell) {
  return !std::isnan(log.sound_at(cell)) &&
         log.quality(cell) >= vo2_rules_shared.heart.least_quality;
}

int known_s(Heart& heart, bool sound, int first_s, int end_s) {
  const HeartLog& log = *heart;
  int count = 0;
  for (int i = first_s / log.cell_s(); i < std::min(log.size(), end_s / log.cell_s()); ++i) {
    count += (sound ? is_sound(log, i) : !std::isnan(log.at(i))) ? 1 : 0;
  }
  return count * log.cell_s();
}

// The first, with its holes filled from the second. Its source is that of `like`, or else both.
Heart joined_heart(Heart& first, Heart& second, Heart* like) {
  const int size = std::max(first->size(), second->size());
  const int cell_s = first->cell_s();
  Heart heart = blank_heart(size, cell_s, first->tracked() || second->tracked());
  for (int i = 0; i < size; ++i) {
    const bool fills = i >= first->size() || (!is_sound(*first, i) && is_sound(*second, i));
    const HeartLog& from = fills ? *second : *first;
    heart->set(i, from.bridged(i), !std::isnan(from.at(i)));
    if (from.frozen(i)) heart->freeze(i * cell_s, (i + 1) * cell_s);
    if (heart->tracked()) heart->set_quality(i, from.quality(i));
  }
  heart->source = like != nullptr ? (*like)->source : first->source;
  for (const auto count : {&HeartSource::samples, &HeartSource::corrected, &HeartSource::missed,
                           &HeartSource::extra, &HeartSource::ectopic}) {
    if (like == nullptr) heart->source.*count += second->source.*count;
  }
  return heart;
}

// Logs the fullest of some series of one signal, and fills its holes from the others.
void add_series(Exercise& exercise, int signal, const std::vector<Series>& all) {
  const ExerciseLog::Series kind = series_of(signal);
  const int capacity = exercise->capacity();
  std::vector<std::pair<int, Exercise>> found;
  for (const Series& series : all) {
    auto& [known, own] = found.emplace_back(0, Exercise(ExerciseLog::bytes(capacity), capacity));
    ExerciseLog& log = *own;
    SeriesWriter writer(kind);
    TimeGate gate;
    // Two more readings can still decide the last epoch.
    const float end_s =
        float(kEpochS * capacity) + 2 * vo2_rules_shared.heart.longest_sparse_step_s;
    each_reading(series, end_s, [&](double time_s, float value) {
      gate.push(time_s, value, [&](double sure_s, float sure) { writer.push(log, sure_s, sure); });
    });
    writer.finish(log);
    for (int i = 0; i < capacity; ++i) known += std::isnan(log.get(i, kind)) ? 0 : 1;
  }
  std::stable_sort(found.begin(), found.end(), [](auto& a, auto& b) { return a.first > b.first; });
  for (auto& [known, own] : found) {
    exercise->note_positive(kind);
    for (int i = 0; i < capacity; ++i) {
      if (std::isnan(exercise->get(i, kind))) exercise->set(i, kind, own->get(i, kind));
    }
    // Two altimeters have different zeros, which would make a cliff where they meet.
    if (kind == ExerciseLog::kAltitude) break;
  }
}

void add_motion(Exercise& exercise, const Packed<int>& sensed,
                const Packed<float>& cadence_steps_min, bool sensor_unused, bool site_assumed) {
  const auto count =
      std::min<py::ssize_t>({exercise->capacity(), sensed.size(), cadence_steps_min.size()});
  for (int i = 0; i < count; ++i) {
    exercise->set_motion(i, sensed.data()[i], cadence_steps_min.data()[i]);
  }
  exercise->has_sensor = count > 0;
  exercise->sensor_unused = sensor_unused;
  exercise->site_assumed = site_assumed;
}

float cadence_of(const Packed<float>& acc_g) {
  constexpr int kRateHz = StrideFinder::kHighestRateHz;
  constexpr int kSamples = kEpochS * kRateHz;
  if (acc_g.size() < py::ssize_t{3} * kSamples) return kNan;
  return cadence_steps_min<kSamples>(rows_of_three(acc_g), kRateHz);
}

void add_movement(Wear& wear, int first, const Packed<float>& movement_g, const Packed<bool>& still,
                  const Packed<bool>& clipped) {
  for (int i = 0; i < std::min({movement_g.size(), still.size(), clipped.size()}); ++i) {
    const float amount = movement_g.data()[i];
    if (!std::isnan(amount)) wear->set(first + i, amount, still.data()[i], clipped.data()[i]);
  }
}

void add_counts(Wear& wear, const Series& series, float row_s) {
  CountsWriter writer(row_s);
  each_reading(series, kEpochS * wear->end(),
               [&](double time_s, float counts) { writer.push(*wear, time_s, counts); });
}

}  // namespace

void register_logs(py::module_& module) {
  py::class_<Heart>(module, "Heart")
      .def(py::init([](int cell_s) { return blank_heart(1, cell_s, false); }))
      .def(py::init(&heart_of))
      .def_static("tracked", tracked_heart)
      .def("__len__", [](Heart& heart) { return heart->size(); })
      .def("known_s", known_s, py::arg("sound") = false, py::arg("first_s") = 0,
           py::arg("end_s") = INT32_MAX)
      .def("joined", joined_heart, py::arg("other"), py::arg("like") = nullptr);
  py::class_<Exercise>(module, "Exercise")
      .def(py::init([](int epochs) { return Exercise(ExerciseLog::bytes(epochs), epochs); }))
      .def("add_series", add_series)
      .def("add_motion", add_motion);
  py::class_<Wear>(module, "Wear")
      .def(py::init([](int epochs, int site, float fs_hz) {
        return Wear(WearLog::bytes(epochs), epochs, site, fs_hz);
      }))
      .def("add_movement", add_movement)
      .def("add_counts", add_counts);
  module.def("cadence_steps_min", cadence_of);
}

}  // namespace vo2kit::bindings
