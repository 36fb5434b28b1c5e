#include "judge.hpp"
#include "methods/daily.hpp"
#include "methods/history.hpp"
#include "methods/judges.hpp"
#include "methods/model.hpp"
#include "methods/signal_checks.hpp"
#include "methods/squat.hpp"

namespace vo2kit::bindings {

Hearing::Hearing(const py::dict& fields)
    : person_(person_from(fields["person"])), start_s_(fields["start_s"].cast<float>()) {
  if (!fields["model"].is_none()) model_.emplace(fields["model"]);
  for (const py::handle model : fields["published"]) {
    published_.push_back(std::make_unique<OwnedModel<Model>>(model));
  }
}

py::dict Hearing::result() const {
  const Trace& trace = found_.trace;
  const auto by_key = [](const std::vector<Note>& notes) {
    py::dict out;
    for (const Note& note : notes) out[note.key] = py::tuple(py::cast(note.values));
    return out;
  };
  py::list warnings;
  for (const auto& [bit, note] : trace.warnings) {
    warnings.append(py::make_tuple(vo2_warning_code(std::uint64_t(bit)), note.key, note.values));
  }
  const py::dict tables;
  for (const auto& [name, values] : trace.tables) {
    py::array_t<double> flat(py::ssize_t(values.size()));
    std::copy(values.begin(), values.end(), flat.mutable_data());
    tables[name.c_str()] = flat;
  }
  const Estimate& estimate = *estimate_;
  const py::dict features;
  for (std::size_t i = 0; i < estimate.feature_count; ++i) {
    features[estimate.features[i].name] = estimate.features[i].value;
  }
  using namespace py::literals;
  return py::dict(
      "refusals"_a = by_key(trace.refusals), "doubts"_a = warnings, "facts"_a = by_key(trace.facts),
      "segments_s"_a = by_key(trace.segments), "tables"_a = tables, "features"_a = features,
      "label"_a = estimate.label, "score"_a = estimate.score,
      "vo2max_ml_kg_min"_a = estimate.vo2max_ml_kg_min, "vo2max_l_min"_a = estimate.vo2max_l_min,
      "interval_ml_kg_min"_a =
          py::make_tuple(estimate.interval_ml_kg_min[0], estimate.interval_ml_kg_min[1]));
}

namespace {

using Heart = OwnedLog<HeartLog>;

// Calls `judge(request, findings)` without the GIL.
template <class Judge>
py::dict hear(Hearing& hearing, const Judge& judge) {
  {
    const py::gil_scoped_release release;
    judge(hearing.request(), hearing.found());
  }
  return hearing.result();
}

py::dict check_heart(const py::dict& fields, Heart& heart, bool with_corrections) {
  Hearing hearing(fields);
  require_heart(*heart, hearing.found());
  if (with_corrections) check_corrections(*heart, hearing.found());
  return hearing.result();
}

// NaN if it is refused.
double apply_model(const py::dict& model, const py::dict& person,
                   const std::map<std::string, double>& features) {
  const auto estimate = std::make_unique<Estimate>();
  Findings found(*estimate);
  for (const auto& [name, value] : features) found.add_exactly(name.c_str(), value);
  const double vo2max = predict(OwnedModel<Model>(model).get(), person_from(person), found);
  return found.refused() ? kNan : vo2max;
}

template <class Rules, void (*kJudge)(const Request&, const Rules&, const Exercise&, Findings&)>
py::dict exercise(const py::dict& fields, const py::bytes& packed, Heart& heart,
                  OwnedLog<ExerciseLog>& log, int sport, const py::dict& rider_fields,
                  bool indoor) {
  Hearing hearing(fields);
  const auto rules = rules_from<Rules>(packed);
  const vo2_rider rider = rider_from(rider_fields);
  if (log->capacity() < heart->size()) throw py::value_error("The log ends before the heart's.");
  return hear(hearing, [&](const Request& request, Findings& found) {
    kJudge(request, rules, {*heart, *log, sport, rider, indoor}, found);
  });
}

py::dict ruffier(const py::dict& fields, const py::bytes& packed, Heart& heart) {
  Hearing hearing(fields);
  const auto rules = rules_from<vo2_ruffier_rules>(packed);
  const RuffierModels models{hearing.published(0), hearing.published(1)};
  return hear(hearing, [&](const Request& request, Findings& found) {
    judge_ruffier(request, rules, models, *heart, found);
  });
}

// `acc_g` is at 20 Hz, and `missing` has a share for each whole second of it.
py::dict squat(const py::dict& fields, const py::bytes& packed, int site, float fs_hz,
               float start_s, const Packed<float>& acc_g, const std::vector<float>& missing) {
  Hearing hearing(fields);
  const auto rules = rules_from<vo2_squat_rules>(packed);
  const SquatModels models{hearing.published(0), hearing.published(1)};
  const auto count = int(acc_g.size() / 3);
  const int seconds = count / SquatLog::kRateHz + 1;
  const auto* rows = rows_of_three(acc_g);
  return hear(hearing, [&](const Request& request, Findings& found) {
    OwnedLog<SquatLog> log(SquatLog::bytes(seconds), seconds);
    SquatJudge judge(request, {site, fs_hz, start_s});
    for (int i = 0; i < count; ++i) {
      if (!judge.push(rules, *log, {rows[i][0], rows[i][1], rows[i][2]})) continue;
      judge.end_second(rules, *log, missing.at(std::size_t(i / SquatLog::kRateHz)));
    }
    judge.conclude(request.person, rules, squat_model(request, models, site), *log, found);
  });
}

// Returns the findings of all days, and then those of each. `midnights` are epochs, from 0 to the
// end.
py::list daily(const py::dict& fields, const py::bytes& packed, Heart& heart,
               OwnedLog<WearLog>& wear, const py::dict& scale, int step_s, float duration_s,
               const std::vector<int>& midnights) {
  Hearing whole(fields);
  const auto rules = rules_from<vo2_daily_rules>(packed);
  const OwnedCalibration calibration(scale);
  const Request request = whole.request();
  const Model& model = request.model != nullptr ? *request.model : whole.published(0);
  const DailyJudge judge{rules, calibration.get(), request.person, *heart, *wear, step_s};
  const int end = std::min(heart->size(), wear->end());
  judge.mark_wear(end);

  py::list results;
  DailyTotals totals;
  for (std::size_t i = 1; i < midnights.size(); ++i) {
    DailyTotals day;
    judge.add_up({std::max(0, midnights[i - 1]), std::min(end, midnights[i])}, end, day,
                 whole.found().trace);
    totals.add(day);
    Hearing own(fields);
    judge.add_features(day, model, own.found());
    own.found().estimate.vo2max_ml_kg_min = predict(model, request.person, own.found());
    results.append(own.result());
  }
  judge.conclude(totals, model, duration_s, whole.found());
  results.insert(0, whole.result());
  return results;
}

// Python holds an observation as a row of numbers.
using Row = std::array<float, sizeof(Observation) / sizeof(float)>;
static_assert(std::is_trivially_copyable_v<Observation> && sizeof(Row) == sizeof(Observation));

Row observation_of(const py::dict& fields, float day) {
  const auto estimate = std::make_unique<Estimate>();
  estimate_from(fields, *estimate);
  Observation seen;
  if (!observe(*estimate, day, seen)) throw py::value_error("The estimate is not whole.");
  Row row;
  std::memcpy(row.data(), &seen, sizeof(seen));
  row[1] = float(seen.kind);
  return row;
}

// Returns what is current after this observation.
py::tuple add_to_history(History& history, const py::bytes& packed, const Row& row,
                         std::uint64_t warnings) {
  const auto rules = rules_from<vo2_workout_rules>(packed);
  Observation seen;
  std::memcpy(&seen, row.data(), sizeof(seen));
  seen.kind = int(std::fmin(std::fmax(row[1], 0), kTest));
  history.add(rules, seen, warnings);
  const Current now = history.current(rules);
  return py::make_tuple(
      widened(now.value), widened(now.sd), widened(now.recording_share), widened(now.max_bpm),
      now.kind, py::make_tuple(widened(now.interval[0]), widened(now.interval[1])), now.warnings);
}

}  // namespace
}  // namespace vo2kit::bindings

PYBIND11_MODULE(_judges, module) {
  using namespace vo2kit::bindings;
  register_logs(module);
  register_treadmill(module);
  module.def("check_heart", check_heart);
  module.def("predict", apply_model);
  module.def("workout", exercise<vo2_workout_rules, judge_workout>);
  module.def("warning_codes", warning_codes);
  module.def("observe", observation_of);
  pybind11::class_<History>(module, "History").def(pybind11::init<>()).def("add", add_to_history);
  module.def("level", exercise<vo2_level_rules, judge_level>);
  module.def("ruffier", ruffier);
  module.def("ruffier_class", [](const py::bytes& packed, float index) {
    return ruffier_class(rules_from<vo2_ruffier_rules>(packed), index);
  });
  module.def("squat", squat);
  module.def("daily", daily);
}
