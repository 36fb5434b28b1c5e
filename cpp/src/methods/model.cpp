#include "methods/model.hpp"

#include <cstdlib>
#include <iterator>

namespace vo2kit::methods {
namespace {

// False if the input is not a personal one. An unknown detail is NaN.
bool personal(const vo2_person& person, const char* name, Number& value) {
  const bool female = same(name, "female");
  if (female || same(name, "male")) {
    value = person.sex == 0 ? kNan : float((person.sex == VO2_FEMALE) == female);
    return true;
  }
  const float* detail = same(name, "age_years")  ? &person.age_years
                        : same(name, "mass_kg")  ? &person.mass_kg
                        : same(name, "height_m") ? &person.height_m
                                                 : nullptr;
  if (detail != nullptr) value = *detail > 0 ? widened(*detail) : kNan;
  return detail != nullptr;
}

bool is_personal(const char* name) {
  Number unused = 0;
  return personal({}, name, unused);
}

Number input(const vo2_person& person, const Findings& found, const char* name) {
  Number value = 0;
  return personal(person, name, value) ? value : feature_of(found.estimate, name);
}

Number to_ml_kg_min(const Model& model, const vo2_person& person) {
  return (model.flags & VO2_MODEL_IN_L_MIN) != 0 ? 1000 / widened(person.mass_kg) : 1;
}

void check_population(const Model& model, const vo2_person& person, bool uses_heart,
                      Findings& found) {
  const bool for_patients = (model.flags & VO2_MODEL_FOR_PATIENTS) != 0;
  if (person.beta_blocker != 0 && uses_heart) {
    found.doubt(VO2_WARN_BETA_BLOCKER, 1, "beta_blocker");
  } else if ((person.coronary_disease != 0 || person.beta_blocker != 0) && !for_patients) {
    found.doubt(VO2_WARN_POPULATION, 1, "patient");
  }
  if (for_patients && person.coronary_disease == 0) {
    found.doubt(VO2_WARN_POPULATION, 1, "no_patient");
  }
  if ((person.sex & ~model.sexes) != 0) found.doubt(VO2_WARN_POPULATION, 1, "other_sex");
  if ((model.flags & VO2_MODEL_CHOSEN_GROUP) != 0) {
    found.doubt(VO2_WARN_POPULATION, 0, "chosen_group");
  }
  bool age_matters = is_published(model);
  for (std::size_t i = 0; i < model.range_count; ++i) {
    age_matters |= same(model.ranges[i].name, "age_years");
  }
  if (person.age_years == 0 && age_matters) {
    found.doubt(VO2_WARN_AGE_UNKNOWN, vo2_rules_shared.slight_weight, "age_unknown");
  }
}

void check_range(const Model& model, const vo2_person& person, const Range& range,
                 Findings& found) {
  const Number value = input(person, found, range.name);
  if (!(value < range.low || value > range.high)) return;
  const bool of_person = is_personal(range.name);
  bool divides = false;
  each_input(model,
             [&](const char* name, int power) { divides |= power < 0 && same(name, range.name); });
  // A feature that is divided by strays by its ratio, where a difference would look small.
  const bool inverted = divides && !of_person && std::min(range.low, value) > 0;
  Number values[] = {value, range.low, range.high};
  for (Number& x : values) x = inverted ? 1 / x : x;
  const auto [at, low, high] = values;
  const auto excess = float(std::abs(at - (value < range.low ? low : high)));
  found.doubt(of_person ? VO2_WARN_PERSON_OUTSIDE_RANGE : VO2_WARN_FEATURE_OUTSIDE_RANGE,
              graded(excess, float(std::abs(high - low)) / 2),
              {"outside_range", range.name, value, range.low, range.high});
}

}  // namespace

bool InputCursor::next() {
  for (; term_ < model_.term_count; ++term_, factor_ = 0) {
    const auto& factors = model_.terms[term_].factors;
    if (factor_ == std::size(factors) || factors[factor_].name == nullptr) continue;
    name = factors[factor_].name;
    power = factors[factor_++].power;
    return true;
  }
  return false;
}

bool uses(const Model& model, const char* prefix) {
  bool found = false;
  each_input(model, [&](const char* name, int) { found |= after_prefix(name, prefix) != nullptr; });
  return found;
}

bool has_details(const Model& model, const vo2_person& person) {
  bool known = person.mass_kg > 0;
  each_input(model, [&](const char* name, int) {
    Number value = 0;
    known &= !personal(person, name, value) || !std::isnan(value);
  });
  return known;
}

void choose(const Model& model, const vo2_person& person, Findings& found) {
  found.estimate.model = model.name;
  found.trace.fact({"model", model.name});
  if (!has_details(model, person)) found.refuse(VO2_MISSING_PERSON, "details_for_model");
}

Number predict(const Model& model, const vo2_person& person, Findings& found) {
  Number total = 0;
  for (const Term* term = model.terms; term != model.terms + model.term_count; ++term) {
    Number product = term->coefficient;
    for (const auto& [name, power] : term->factors) {
      if (name == nullptr) break;
      const Number value = input(person, found, name);
      if (std::isnan(value)) found.refuse(VO2_MISSING_FEATURE, {"no_feature", name});
      for (auto i = std::abs(power); i > 0; --i) product *= power < 0 ? 1 / value : value;
    }
    total += product;
  }
  total *= to_ml_kg_min(model, person);
  if (!within(float(total), vo2_rules_limits.vo2max_ml_kg_min)) {
    found.refuse(VO2_IMPLAUSIBLE, "implausible");
  }
  return total;
}

void conclude(const Model& model, const vo2_person& person, Findings& found, bool uses_heart) {
  const Number vo2max = predict(model, person, found);
  bool measured = false;
  each_input(model, [&](const char* name, int) { measured |= !is_personal(name); });
  if (!measured) found.doubt(VO2_WARN_NO_SIGNAL_USED, 0, "no_signal_used");
  check_population(model, person, uses_heart, found);
  for (std::size_t i = 0; i < model.range_count; ++i) {
    check_range(model, person, model.ranges[i], found);
  }
  const Number widening = found.widening();
  found.trace.fact({"widening", widening});
  set_vo2max(vo2max, model.rmse * to_ml_kg_min(model, person) * widening, person, found);
}

void set_vo2max(Number ml_kg_min, Number sd, const vo2_person& person, Findings& found) {
  const Number reach = widened(vo2_rules_limits.z_95) * sd;
  const auto [least, most] = vo2_rules_limits.vo2max_ml_kg_min;
  found.estimate.vo2max_ml_kg_min = ml_kg_min;
  found.estimate.vo2max_l_min = ml_kg_min * widened(person.mass_kg) / 1000;
  found.estimate.interval_ml_kg_min[0] = std::max<Number>(least, ml_kg_min - reach);
  found.estimate.interval_ml_kg_min[1] = std::min<Number>(most, ml_kg_min + reach);
}

}  // namespace vo2kit::methods
