package dev.platter.crash;

import dev.platter.crash.CrashReport.Write;
import dev.platter.crash.state.Change;
import dev.platter.crash.state.CrashRecord;
import dev.platter.crash.state.CrashState;
import dev.platter.crash.state.Timeline;
import dev.platter.input.Fields;
import dev.platter.input.Words;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/** Tells a state: after which mark, which writes were lost and which kept. */
final class Story {
  private static final int MAX_NAMED = 3;

  final List<String> marks;
  final List<Write> lost = new ArrayList<>();
  final List<Write> kept = new ArrayList<>();

  private final boolean namesDisks;
  private final boolean recordHasMarks;
  private final List<Change> changes;

  Story(CrashRecord record, CrashState state) {
    Timeline timeline = record.timeline();
    marks = timeline.marksBefore(state.cut());
    namesDisks = record.images().size() > 1;
    recordHasMarks = !timeline.marks().isEmpty();
    changes = timeline.changes().subList(0, timeline.countChangesBefore(state.cut()));
    for (Change change : changes) {
      Write write = describe(change, state.lostUnitsOf(change));
      if (write.lostBlocks() > 0) {
        lost.add(write);
      } else if (!lost.isEmpty()) {
        kept.add(write);
      }
    }
  }

  String sentence() {
    String when =
        !marks.isEmpty()
            ? "After mark %d (\"%s\")".formatted(marks.size(), marks.get(marks.size() - 1))
            : recordHasMarks ? "Before the first mark" : "At the cut";
    if (changes.isEmpty()) {
      return when + ", no write had reached the drive yet.";
    }
    if (lost.isEmpty()) {
      return when
          + ", nothing was lost, and the last to reach the drive was "
          + name(describe(changes.get(changes.size() - 1), new BitSet()))
          + ".";
    }
    List<String> clauses =
        Stream.of(
                clause(
                    lost.stream().filter(write -> write.lostBlocks() == write.blocks()).toList(),
                    "lost"),
                clause(
                    lost.stream().filter(write -> write.lostBlocks() < write.blocks()).toList(),
                    "torn"))
            .filter(clause -> !clause.isEmpty())
            .toList();
    return when
        + ", "
        + String.join(", ", clauses)
        + ", and "
        + (kept.isEmpty() ? "all others were kept" : clause(kept, "kept"))
        + ".";
  }

  /** It names the last ones, since the cut lies as early as the failure allows. */
  private String clause(List<Write> writes, String fate) {
    List<String> names =
        new ArrayList<>(
            writes.subList(Math.max(0, writes.size() - MAX_NAMED), writes.size()).stream()
                .map(this::name)
                .toList());
    if (writes.size() > MAX_NAMED) {
      names.add(0, Words.count(writes.size() - MAX_NAMED, "earlier write"));
    }
    if (names.isEmpty()) {
      return "";
    }
    String last = names.remove(names.size() - 1);
    return (names.isEmpty() ? last + " was " : String.join(", ", names) + " and " + last + " were ")
        + fate;
  }

  private String name(Write write) {
    return "%s %d (%sLBA %d, %s%s)"
        .formatted(
            write.kind().replace('-', ' '),
            write.number(),
            namesDisks ? "disk " + write.disk() + ", " : "",
            write.lba(),
            Words.count(write.blocks(), "block"),
            write.lostBlocks() % write.blocks() == 0
                ? ""
                : ", " + write.lostBlocks() + " of them lost");
  }

  private static Write describe(Change change, BitSet lostUnits) {
    long lostBlocks =
        lostUnits.stream()
            .mapToLong(unit -> change.startOfUnit(unit + 1) - change.startOfUnit(unit))
            .sum();
    return new Write(
        change.index + 1,
        Fields.word(change.kind),
        change.disk,
        change.lba,
        change.blocks,
        lostBlocks);
  }
}
