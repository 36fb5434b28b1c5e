#pragma once

// Moving windows. The average uses the block sums of stream::MovingAverage, always in double.

#include "simd/tiles.hpp"

namespace vo2kit::simd::VO2_TARGET {

VO2_INLINE Halo centred(Index window) { return {window / 2, (window - 1) / 2}; }

/// Calls `each(sum)` with each running sum of `x`, and returns the last.
template <class T, class Each>
VO2_INLINE double running_sums(View<const T> x, const Each& each) {
  double sum = 0;
  Index i = 0;
  // Only one addition in three waits for the one before.
  for (; i + 3 <= x.rows; i += 3) {
    const double one = x(i);
    const double two = one + x(i + 1);
    const double three = two + x(i + 2);
    each(sum + one);
    each(sum + two);
    each(sum += three);
  }
  for (; i < x.rows; ++i) each(sum += x(i));
  return sum;
}

/// Each window is the tail of one block and the head of the next.
template <class T>
void average_column(View<const T> x, Index window, double* tails, View<T> y) {
  const double scale = 1 / double(window);
  for (Index first = 0; first < x.rows; first += window) {
    const Index count = lesser(window, x.rows - first);
    const Index start = first - centred(window).before;
    const Index absent = greater(0, -start);
    const Index split = lesser(start + window, x.rows);
    const Index ahead = lesser(count - 1, x.rows - split);
    double* tail = tails + (split - start);
    const double whole = running_sums(x.slice(start + absent, split - start - absent).reversed(),
                                      [&](double sum) { *--tail = sum; });
    while (tail > tails) *--tail = whole;
    Index row = first;
    const auto write = [&](double head) { y(row++) = T((*tail++ + head) * scale); };
    write(0);
    const double head = running_sums(x.slice(split, ahead), write);
    for (Index i = ahead + 1; i < count; ++i) write(head);
  }
  const Halo halo = centred(window);
  const auto shrink = [&](Index from, Index to) {
    for (Index row = from; row < to; ++row) {
      const Index size = lesser(row + halo.after + 1, x.rows) - greater(0, row - halo.before);
      y(row) = T(y(row) * (double(window) / double(size)));
    }
  };
  shrink(0, lesser(x.rows, halo.before));
  shrink(greater(halo.before, x.rows - halo.after), x.rows);
}

template <class T>
void average_serially(View<const T> x, Index window, View<T> y) {
  const Buffer tails(bytes_of<double>(window));
  for (Index col = 0; col < x.cols; ++col) {
    average_column(x.columns(col, 1), window, tails.as<double>(), y.columns(col, 1));
  }
}

/// Brings rows of a tile in just before they are needed and sends results out soon after, so that
/// arithmetic overlaps with memory. A window's result takes the place of the window's first row.
template <class A, class T>
class WindowFeed {
 public:
  WindowFeed(Halo halo, Index window, Tracks<const T> in, Tracks<T> out, Vec<A>* tile)
      : in_(in),
        out_(out),
        row0_(tile + halo.before * kStreams),
        reach_(centred(window).before),
        end_(in.rows + halo.after),
        loaded_(-halo.before) {}

  /// The first row of the first window; other rows count from it.
  Vec<A>* rows() const { return row0_ - reach_ * kStreams; }

  void need(Index count) {
    for (; loaded_ < lesser(end_, count - reach_); loaded_ += lesser(kChunkRows, end_ - loaded_)) {
      load_tile<A>(in_, loaded_, lesser(kChunkRows, end_ - loaded_), row0_ + loaded_ * kStreams);
    }
  }

  void finished(Index count) {
    const Index ready = count == in_.rows ? count : count / kChunkRows * kChunkRows;
    if (ready > stored_) store_tile<A>(rows() + stored_ * kStreams, stored_, ready - stored_, out_);
    stored_ = ready;
  }

 private:
  static constexpr Index kChunkRows = 16;

  Tracks<const T> in_;
  Tracks<T> out_;
  Vec<A>* row0_;
  Index reach_;
  Index end_;
  Index loaded_;
  Index stored_ = 0;
};

template <class T>
void average_tile(WindowFeed<double, T> feed, Index results, Index window) {
  using V = Vec<double>;
  const double scale = 1 / double(window);
  for (Index first = 0; first < results; first += window) {
    const Index count = lesser(window, results - first);
    feed.need(first + window + count - 1);
    V* block = feed.rows() + first * kStreams;
    V sum[kStreams] = {};
    for (Index i = window - 1; i >= 0; --i) {
      VO2_UNROLL
      for (Index s = 0; s < kStreams; ++s)
        block[i * kStreams + s] = sum[s] += block[i * kStreams + s];
    }
    VO2_UNROLL
    for (Index s = 0; s < kStreams; ++s) {
      block[s] *= scale;
      sum[s] = V{};
    }
    for (Index i = 1; i < count; ++i) {
      VO2_UNROLL
      for (Index s = 0; s < kStreams; ++s) {
        sum[s] += block[(window + i - 1) * kStreams + s];
        block[i * kStreams + s] = (block[i * kStreams + s] + sum[s]) * scale;
      }
    }
    feed.finished(first + count);
  }
}

/// Averages `vectors` vectors of windows, the first of which begins at `x`. The lanes are adjacent
/// rows, so nothing is transposed: a window is some groups of as many rows, and a few rows more.
template <class T>
void average_adjacent(const T* x, Index vectors, Index window, Vec<double>* tails, T* y) {
  using V = Vec<double>;
  constexpr Index kGroup = kLanes<double>;
  const Index groups = window / kGroup;
  const Index odd_rows = window % kGroup;
  const double scale = 1 / double(window);
  const auto group = [x](Index i) {
    V sum = load<double>(x + i * kGroup);
    VO2_UNROLL
    for (Index row = 1; row < kGroup; ++row) sum += load<double>(x + i * kGroup + row);
    return sum;
  };
  for (Index i = 0; i < groups; ++i) tails[i] = group(i);
  for (Index first = 0; first < vectors; first += groups) {
    V sum{};
    for (Index i = groups - 1; i >= 0; --i) tails[i] = sum += tails[i];
    V head{};
    for (Index i = 0, at = first; i < groups; ++i, ++at) {
      const T* ahead = x + (at + groups) * kGroup;
      prefetch(ahead, 2 * kPrefetchBytes);
      prefetch(y + at * kGroup, 2 * kPrefetchBytes);
      sum = tails[i] + head;
      if (at + 1 == vectors) {
        for (Index row = 0; row < odd_rows; ++row) sum += load<double>(ahead + row);
        return store<double>(y + at * kGroup, sum * scale);
      }
      // These loads straddle cache lines, so each is made once, for the window and the next group.
      V next{};
      VO2_UNROLL
      for (Index row = 0; row < kGroup; ++row) {
        const V rows = load<double>(ahead + row);
        if (row < odd_rows) sum += rows;
        next = row == 0 ? rows : next + rows;
      }
      store<double>(y + at * kGroup, sum * scale);
      head += tails[i] = next;
    }
  }
}

/// For one column whose rows follow one another in memory.
template <class T>
void average_contiguous(View<const T> x, Index window, View<T> y) {
  constexpr Index kGroup = kLanes<double>;
  const Index vectors = (x.rows - window + 1) / kGroup;
  const Index tail = vectors * kGroup;
  // Each end is run with the rows that it needs, and the vectors then overwrite what that wrote.
  average_serially(x.slice(0, window), window, y.slice(0, window));
  average_serially(x.slice(tail, x.rows - tail), window, y.slice(tail, x.rows - tail));
  const Index per_job = greater(1 << 14, 16 * window / kGroup);
  const Jobs jobs{ceil_div(vectors, per_job), x.rows, bytes_of<Vec<double>>(window / kGroup)};
  run_jobs(jobs, [&](Index job, void* scratch) {
    const Index first = job * per_job * kGroup;
    average_adjacent(&x(first), lesser(per_job, vectors - job * per_job), window,
                     static_cast<Vec<double>*>(scratch), &y(first + centred(window).before));
  });
}

template <class T>
void moving_average(View<const T> x, Index window, View<T> y) {
  for_column_groups(x, y, [&](View<const T> from, View<T> to) {
    const bool contiguous = from.row_stride == 1 && to.row_stride == 1;
    if (contiguous && window >= kLanes<double> && from.rows >= 4 * window) {
      for (Index col = 0; col < from.cols; ++col) {
        average_contiguous(from.columns(col, 1), window, to.columns(col, 1));
      }
      return;
    }
    // Each lane reads a window more than it writes.
    if (from.rows * from.cols < 4 * window * kStreams * kLanes<double>)
      return average_serially(from, window, to);
    const Grid<double> grid(from.rows, from.cols, centred(window));
    sweep(
        grid, from, to, 0, [&](View<const T> a, View<T> b) { average_serially(a, window, b); },
        [&](Tracks<const T> in, Tracks<T> out, Vec<double>* tile) {
          average_tile<T>({grid.halo(), window, in, out, tile}, in.rows, window);
        });
  });
}

/// Each lane's window, kept sorted without a branch. A NaN is held as infinity, and counted.
template <class T>
class SortedWindow {
 public:
  using V = Vec<T>;

  /// `memory` holds `window` vectors. The window starts full of infinities.
  SortedWindow(V* memory, Index window) : sorted_(memory), window_(window) {
    for (Index i = 0; i < window; ++i) sorted_[i] = infinity();
  }

  static V infinity() { return splat(T(INFINITY)); }

  void exchange(V old_value, V new_value) {
    const V one = splat(T{1});
    missing_ += (new_value <= infinity() ? V{} : one) - (old_value <= infinity() ? V{} : one);
    const V leaving = old_value < infinity() ? old_value : infinity();
    const V entering = new_value < infinity() ? new_value : infinity();
    V below = -infinity();
    V here = sorted_[0];
    for (Index i = 0; i + 1 < window_; ++i) {
      const V next = sorted_[i + 1];
      const V kept = here < leaving ? here : next;
      const V least = kept < entering ? kept : entering;
      sorted_[i] = least > below ? least : below;
      below = kept;
      here = next;
    }
    sorted_[window_ - 1] = entering > below ? entering : below;
  }

  V median() const {
    const V upper = sorted_[window_ / 2];
    const V middle = window_ % 2 == 1 ? upper : (sorted_[window_ / 2 - 1] + upper) * T(0.5);
    return missing_ > V{} ? splat(T(NAN)) : middle;
  }

 private:
  V* sorted_;
  Index window_;
  V missing_{};
};

template <class T>
void median_tile(WindowFeed<T, T> feed, Index results, Index window, Vec<T>* spare) {
  feed.need(results + window - 1);
  for (Index s = 0; s < kStreams; ++s) {
    Vec<T>* rows = feed.rows() + s;
    SortedWindow<T> sorted(spare, window);
    Vec<T> leaving = sorted.infinity();
    for (Index i = 0; i + 1 < window; ++i) sorted.exchange(leaving, rows[i * kStreams]);
    for (Index i = 0; i < results; ++i) {
      sorted.exchange(leaving, rows[(i + window - 1) * kStreams]);
      leaving = rows[i * kStreams];
      rows[i * kStreams] = sorted.median();
    }
  }
  feed.finished(results);
}

template <class T>
bool moving_median(View<const T> x, Index window, View<T> y,
                   void (*serial)(View<const T>, Index, View<T>)) {
  // Sorting costs the whole window per vector; beyond this the serial heap is faster.
  if (window > (VO2_VECTOR_BYTES == 32 ? 40 : 20) * kLanes<T>) return false;
  for_column_groups(x, y, [&](View<const T> from, View<T> to) {
    const Grid<T> grid(from.rows, from.cols, centred(window));
    sweep(
        grid, from, to, window, [&](View<const T> a, View<T> b) { serial(a, window, b); },
        [&](Tracks<const T> in, Tracks<T> out, Vec<T>* tile) {
          median_tile<T>({grid.halo(), window, in, out, tile}, in.rows, window,
                         tile + grid.tile_vectors());
        });
  });
  return true;
}

}  // namespace vo2kit::simd::VO2_TARGET
