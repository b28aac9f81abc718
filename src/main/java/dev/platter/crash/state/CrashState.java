package dev.platter.crash.state;

import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What a power cut has left: every change before it, in order, but for some that were pending. It
 * never changes, so callers must leave its sets alone.
 *
 * @param cut the number of the first entry that has not happened
 * @param lost the changes of which nothing is left, by their indexes
 * @param torn the lost units of those of which a part is left
 */
public record CrashState(int cut, BitSet lost, Map<Integer, BitSet> torn) {
  /** The one that has lost nothing. */
  public static CrashState at(int cut) {
    return new CrashState(cut, new BitSet(), Map.of());
  }

  public CrashState movedTo(int otherCut) {
    return new CrashState(otherCut, lost, torn);
  }

  /** With these changes wholly lost too. */
  public CrashState losing(List<Change> changes) {
    BitSet more = (BitSet) lost.clone();
    changes.forEach(change -> more.set(change.index));
    Map<Integer, BitSet> rest = new HashMap<>(torn);
    rest.keySet().removeIf(more::get);
    return new CrashState(cut, more, rest);
  }

  /** With just these units of one change lost. */
  public CrashState losing(Change change, BitSet units) {
    BitSet whole = (BitSet) lost.clone();
    Map<Integer, BitSet> parts = new HashMap<>(torn);
    whole.set(change.index, units.cardinality() == change.units());
    if (units.isEmpty() || whole.get(change.index)) {
      parts.remove(change.index);
    } else {
      parts.put(change.index, units);
    }
    return new CrashState(cut, whole, parts);
  }

  /** With all else restored. */
  public CrashState losingOnly(BitSet indexes) {
    BitSet fewer = (BitSet) lost.clone();
    fewer.and(indexes);
    Map<Integer, BitSet> rest = new HashMap<>(torn);
    rest.keySet().removeIf(index -> !indexes.get(index));
    return new CrashState(cut, fewer, rest);
  }

  /** A copy. */
  public BitSet lostUnitsOf(Change change) {
    BitSet units = (BitSet) torn.getOrDefault(change.index, new BitSet()).clone();
    units.set(0, lost.get(change.index) ? change.units() : 0);
    return units;
  }

  /** The indexes of the changes that are lost or torn, as a copy. */
  public BitSet harmed() {
    BitSet harmed = (BitSet) lost.clone();
    torn.keySet().forEach(harmed::set);
    return harmed;
  }
}
