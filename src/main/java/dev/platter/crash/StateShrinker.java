package dev.platter.crash;

import dev.platter.crash.state.Change;
import dev.platter.crash.state.CrashState;
import dev.platter.crash.state.Timeline;
import dev.platter.search.Reduction;
import dev.platter.search.Search;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Makes a failing state lose as little, and end as early, as it can. Each trial is a legal state.
 */
record StateShrinker(Timeline timeline) implements Search.Shrinker<CrashState> {
  @Override
  public CrashState shrink(CrashState failing, Reduction.Trial<CrashState> trial)
      throws IOException {
    List<Integer> needed =
        Reduction.of(
            failing.harmed().stream().boxed().toList(),
            some -> trial.fails(losingOnly(failing, some)));
    CrashState state = losingOnly(failing, needed);
    for (int index : new TreeSet<>(state.torn().keySet())) {
      state = untear(state, timeline.changes().get(index), trial);
    }
    return earliest(state, trial);
  }

  private CrashState losingOnly(CrashState state, List<Integer> indexes) {
    return timeline.legal(state.losingOnly(setOf(indexes)));
  }

  /** A write that is lost is simpler than one that is torn. */
  private CrashState untear(CrashState state, Change torn, Reduction.Trial<CrashState> trial)
      throws IOException {
    CrashState lost = timeline.legal(state.losing(List.of(torn)));
    if (trial.fails(lost)) {
      return lost;
    }
    List<Integer> units =
        Reduction.of(
            state.lostUnitsOf(torn).stream().boxed().toList(),
            some -> trial.fails(timeline.legal(state.losing(torn, setOf(some)))));
    return timeline.legal(state.losing(torn, setOf(units)));
  }

  /** Then the last write that is kept, or the last mark, is one that the failure needs. */
  private CrashState earliest(CrashState state, Reduction.Trial<CrashState> trial)
      throws IOException {
    int last = state.harmed().length() - 1;
    int first = last < 0 ? 0 : timeline.changes().get(last).time + 1;
    List<Integer> cuts =
        Stream.of(
                Stream.of(0),
                timeline.changes().stream().map(change -> change.time + 1),
                timeline.marks().stream().map(mark -> mark.time() + 1))
            .flatMap(some -> some)
            .filter(cut -> cut >= first && cut <= state.cut())
            .sorted()
            .toList();
    int high = cuts.size() - 1;
    for (int low = 0; low < high; ) {
      int middle = (low + high) >>> 1;
      if (trial.fails(state.movedTo(cuts.get(middle)))) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return state.movedTo(cuts.get(high));
  }

  private static BitSet setOf(List<Integer> numbers) {
    BitSet set = new BitSet();
    numbers.forEach(set::set);
    return set;
  }
}
