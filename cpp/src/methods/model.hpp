#pragma once

// From a regression model, features and doubts to an estimate with an honest interval.

#include "methods/findings.hpp"

namespace vo2kit::methods {

/// Steps through each factor of each term. Its loops are compiled once, whoever visits.
class InputCursor {
 public:
  explicit InputCursor(const Model& model) : model_(model) {}

  /// False after the last.
  bool next();

  const char* name = nullptr;
  int power = 0;

 private:
  const Model& model_;
  std::size_t term_ = 0, factor_ = 0;
};

/// Calls `visit(name, power)` for each factor of each term.
template <class Visit>
void each_input(const Model& model, const Visit& visit) {
  for (InputCursor input(model); input.next();) visit(input.name, input.power);
}

/// Whether an input of the model begins with `prefix`.
bool uses(const Model& model, const char* prefix);

inline bool is_published(const Model& model) { return (model.flags & VO2_MODEL_PUBLISHED) != 0; }

inline bool is_complete(const vo2_person& person) {
  return person.age_years != 0 && person.sex != 0 && person.mass_kg != 0 && person.height_m != 0;
}

/// Whether the person has the details that the model uses, and the mass, which converts its unit.
bool has_details(const Model& model, const vo2_person& person);

/// Makes this the estimate's model, or refuses it for lack of the person's details.
void choose(const Model& model, const vo2_person& person, Findings& found);

/// The model's VO2max in ml/kg/min from the features that were found, or a refusal.
Number predict(const Model& model, const vo2_person& person, Findings& found);

/// Applies the model, adds the doubts that any method can have, and sets the interval.
void conclude(const Model& model, const vo2_person& person, Findings& found,
              bool uses_heart = true);

/// Sets the value, with an interval of `sd` standard errors that stays within what is human.
void set_vo2max(Number ml_kg_min, Number sd, const vo2_person& person, Findings& found);

}  // namespace vo2kit::methods
