// The treadmill's judge, with the batch front end's sensors.

#include "judge.hpp"
#include "methods/running.hpp"
#include "methods/treadmill.hpp"

namespace vo2kit::bindings {
namespace {

// What a sensor's samples at 25 Hz show each second.
struct Track {
  Track(const vo2_running_rules& rules, const py::handle& fields)
      : coarse_g(fields["coarse_g"].cast<Packed<float>>()),
        first_s(fields["first_s"].cast<int>()),
        seconds(int(coarse_g.size() / 3) / kRunningRateHz),
        log(RunningLog::bytes(seconds), first_s, seconds) {
    const int site = fields["site"].cast<int>();
    for (int i = 0; i < seconds; ++i) {
      const bool whole = i + 1 >= RunningLog::kWindowS;
      strides.push_back(whole ? running_stride(rules, site, window(i), 1) : kNan);
      log->push(!std::isnan(strides.back()));
    }
  }

  // The window that ends with the sensor's second `i`.
  const float (*window(int i) const)[3] {
    return rows_of_three(coarse_g) +
           std::ptrdiff_t{kRunningRateHz} * (i + 1 - RunningLog::kWindowS);
  }

  Packed<float> coarse_g;
  int first_s, seconds;
  OwnedLog<RunningLog> log;
  std::vector<float> strides;
};

// Python measures a stage with the batch kernels, when the judge first asks for it.
class BatchSensor final : public TreadmillSensor {
 public:
  BatchSensor(const vo2_treadmill_rules& rules, const py::handle& fields, Track& track)
      : TreadmillSensor(fields["site"].cast<int>(), fields["fs_hz"].cast<float>(), *track.log),
        rules_(rules),
        track_(track),
        measure_(fields["measure"]) {}

  const StageMotion* measure(Span stage, bool checked) const override {
    const auto [place, is_new] = measured_.try_emplace(stage.first);
    StageMotion& motion = place->second;
    if (!is_new && !checked) return &motion;
    const Span steady{stage.first + rules_.stages.settling_s, stage.end - rules_.stages.settling_s};
    const std::optional<double> heading_deg = follow_strides(steady, motion);
    const py::object found = measure_(steady.first, steady.end, heading_deg, checked);
    for (int i = 0; i < 4; ++i) {
      motion.mean_g[i] = found["mean_g"][py::int_(i)].cast<double>();
      motion.variance_g2[i] = found["variance_g2"][py::int_(i)].cast<double>();
    }
    take(found, "contact_time_ms", motion.contact_time_ms);
    take(found, "missing_share", motion.missing_share);
    take(found, "clipped_share", motion.clipped_share);
    take(found, "has_heading", motion.has_heading);
    take(found, "upside_down", motion.upside_down);
    return &motion;
  }

 private:
  // Sets the cadence, and returns the heading for `find_tilt`.
  std::optional<double> follow_strides(Span span, StageMotion& motion) const {
    Strides sums;
    Vector gravity_g{};
    const int end = std::min(track_.seconds, span.end - track_.first_s);
    for (int i = std::max(0, span.first - track_.first_s); i < end; ++i) {
      const float stride = track_.strides[std::size_t(i)];
      if (std::isnan(stride)) continue;
      const auto* rows = track_.window(i);
      sums.add(site, rows, stride);
      for (int j = kRunningWindow - kRunningRateHz; j < kRunningWindow; ++j) {
        gravity_g = gravity_g + Vector{rows[j][0], rows[j][1], rows[j][2]};
      }
    }
    motion.cadence_steps_min = sums.cadence_steps_min();
    stream::Tilt<float> level{};
    stream::find_tilt(gravity_g, stream::TiltForm::kDirection, 0.0F, level);
    stream::Tilt<float> turned = level;
    if (!sums.find_heading(rules_.running, site, turned.forward, turned.sideways)) return {};
    const float heading_rad = std::atan2(stream::dot(turned.forward, level.sideways),
                                         stream::dot(turned.forward, level.forward));
    return heading_rad * 180 / kPi;
  }

  const vo2_treadmill_rules& rules_;
  const Track& track_;
  py::object measure_;
  mutable std::map<int, StageMotion> measured_;
};

OwnedLog<BeltLog> belt_log(const std::optional<Series>& series, int seconds) {
  OwnedLog<BeltLog> log(BeltLog::bytes(seconds));
  if (series) each_reading(*series, seconds, [&](double t, float value) { log->push(t, value); });
  return log;
}

py::dict treadmill(const py::dict& fields, const py::bytes& packed, OwnedLog<HeartLog>& heart,
                   const py::list& worn, const std::optional<Series>& speed_m_s,
                   const std::optional<Series>& grade_pct, const std::vector<std::string>& asked) {
  Hearing hearing(fields);
  const auto rules = rules_from<vo2_treadmill_rules>(packed);
  std::list<Track> tracks;
  std::list<BatchSensor> owned;
  std::vector<const TreadmillSensor*> sensors;
  int seconds = heart->size();
  for (const py::handle sensor : worn) {
    sensors.push_back(
        &owned.emplace_back(rules, sensor, tracks.emplace_back(rules.running, sensor)));
    seconds = std::max(seconds, sensors.back()->running.end_s());
  }
  std::vector<const char*> names(asked.size() + 1);
  std::transform(asked.begin(), asked.end(), names.begin(),
                 [](auto& name) { return name.c_str(); });
  auto speed = belt_log(speed_m_s, seconds);
  auto grade = belt_log(grade_pct, seconds);
  judge_treadmill(
      hearing.request(), rules, {hearing.published(0), hearing.published(1), hearing.published(2)},
      {*heart, *speed, *grade, sensors.data(), int(sensors.size())}, names.data(), hearing.found());
  return hearing.result();
}

}  // namespace

void register_treadmill(py::module_& module) { module.def("treadmill", treadmill); }

}  // namespace vo2kit::bindings
