package dev.platter.crash;

import dev.platter.crash.state.Change;
import dev.platter.crash.state.CrashRecord;
import dev.platter.crash.state.CrashState;
import dev.platter.crash.state.Timeline;
import dev.platter.input.Fields;
import dev.platter.input.Words;
import dev.platter.search.Search;
import dev.platter.view.Svg;
import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.stream.XMLStreamException;
import org.jspecify.annotations.Nullable;

/**
 * Draws a record as SVG. Time goes to the right, a step for each event. Each disk has a lane, in
 * which the places that were written go down in the order of their LBAs.
 */
final class TimelinePicture {
  /** What a state has made of a write. The later ones are drawn on top. */
  private enum Fate {
    LATER("#e2e8f0", "after the cut"),
    DURABLE("#64748b", "durable"),
    KEPT("#16a34a", "pending, kept"),
    TORN("#f59e0b", "torn"),
    LOST("#dc2626", "lost");

    final String colour;
    final String label;

    Fate(String colour, String label) {
      this.colour = colour;
      this.label = label;
    }
  }

  private static final int WIDTH = 980;
  private static final double LEFT = 80;
  private static final double SPAN = 870;
  private static final double TOP = 90;
  private static final int LANES = 300;
  private static final int LEAST_LANE = 60;
  private static final int MAX_LINE = 135;
  private static final double LABEL_ROOM = 110;
  private static final String FLUSH = "#38bdf8";
  private static final String MARK = "#7c3aed";

  private final CrashRecord record;
  private final Timeline timeline;
  private final CrashState state;
  private final int lane;
  private final double bottom;

  /** The times of the events that take a step. */
  private final int[] steps;

  private TimelinePicture(CrashRecord record, CrashState state) {
    this.record = record;
    this.state = state;
    timeline = record.timeline();
    lane = Math.max(LEAST_LANE, LANES / record.images().size());
    bottom = TOP + lane * record.images().size();
    steps =
        IntStream.concat(
                timeline.changes().stream().mapToInt(change -> change.time),
                Stream.concat(timeline.marks().stream(), timeline.flushes().stream())
                    .mapToInt(Timeline.Moment::time))
            .sorted()
            .toArray();
  }

  /** Without a failure, it shows the whole record. */
  static String draw(CrashRecord record, Search.@Nullable Finding<CrashState> failure)
      throws IOException {
    TimelinePicture picture =
        new TimelinePicture(
            record, failure == null ? CrashState.at(record.timeline().length()) : failure.example);
    List<String> caption =
        failure == null
            ? List.of()
            : Pattern.compile("\\S.{0," + MAX_LINE + "}(?= |$)|\\S{1," + MAX_LINE + "}")
                .matcher(
                    new Story(record, failure.example).sentence()
                        + " Then "
                        + failure.verdict.cause()
                        + ".")
                .results()
                .map(MatchResult::group)
                .toList();
    return Svg.draw(
        WIDTH, (int) picture.bottom + 70 + 20 * caption.size(), svg -> picture.draw(svg, caption));
  }

  private void draw(Svg svg, List<String> caption) throws XMLStreamException {
    svg.text(20, 32, 20, caption.isEmpty() ? "The record" : "A cut that fails");
    for (int disk = 0; disk < record.images().size(); disk++) {
      lane(svg, disk);
    }
    double labelled = -LABEL_ROOM;
    Set<Integer> columns = new HashSet<>();
    for (int i = 0; i < timeline.marks().size(); i++) {
      Timeline.Moment mark = timeline.marks().get(i);
      double x = middleOf(mark.time());
      if (columns.add((int) x)) {
        svg.titled(
            "mark " + (i + 1) + ": " + mark.text(),
            "line",
            "x1",
            x,
            "y1",
            TOP - 14,
            "x2",
            x,
            "y2",
            bottom,
            "stroke",
            MARK,
            "stroke-dasharray",
            "3 3");
      }
      if (x - labelled >= LABEL_ROOM) {
        svg.text(
            x - 3,
            TOP - 20,
            12,
            Svg.shortened((i + 1) + ": " + mark.text(), (int) Math.min(16, (WIDTH - x) / 7)));
        labelled = x;
      }
    }
    if (!caption.isEmpty()) {
      double x = startOf(state.cut());
      svg.titled(
          "the power cut",
          "line",
          "x1",
          x,
          "y1",
          TOP - 10,
          "x2",
          x,
          "y2",
          bottom + 6,
          "stroke",
          Fate.LOST.colour,
          "stroke-width",
          2);
      svg.text(x - 9, bottom + 20, 12, "cut");
    }
    double x = 20;
    for (Fate fate : Fate.values()) {
      x = key(svg, x, fate.colour, fate.label);
    }
    key(svg, key(svg, x, FLUSH, "flush"), MARK, "mark");
    for (int line = 0; line < caption.size(); line++) {
      svg.text(20, bottom + 76 + 20 * line, 13, caption.get(line));
    }
  }

  private void lane(Svg svg, int disk) throws XMLStreamException {
    double top = TOP + lane * disk;
    svg.shape(
        "rect", "x", LEFT, "y", top, "width", SPAN, "height", lane - 6, "fill", "#f8fafc", "stroke",
        "#cbd5e1");
    svg.text(20, top + lane / 2.0, 14, "disk " + disk);
    Set<Integer> columns = new HashSet<>();
    for (Timeline.Moment flush : timeline.flushes()) {
      double x = middleOf(flush.time());
      if (flush.disk() == disk && columns.add((int) x)) {
        svg.shape("line", "x1", x, "y1", top, "x2", x, "y2", top + lane - 6, "stroke", FLUSH);
      }
    }
    List<Change> changes =
        timeline.changes().stream()
            .filter(change -> change.disk == disk)
            .sorted(Comparator.comparing(this::fateOf))
            .toList();
    long[] places = changes.stream().mapToLong(change -> change.lba).sorted().distinct().toArray();
    double width = Math.max(3, Math.min(24, SPAN / Math.max(1, steps.length) - 1));
    // Of those that would cover each other, one is enough.
    Set<List<Object>> cells = new HashSet<>();
    for (Change change : changes) {
      double x = middleOf(change.time);
      double y =
          top + 2 + (lane - 18) * (Arrays.binarySearch(places, change.lba) + 0.5) / places.length;
      Fate fate = fateOf(change);
      if (cells.add(List.of((int) x / 3, (int) y / 4, fate))) {
        svg.titled(
            "%s %d: LBA %d, %s, %s"
                .formatted(
                    Fields.word(change.kind),
                    change.index + 1,
                    change.lba,
                    Words.count(change.blocks, "block"),
                    fate.label),
            "rect",
            "x",
            x - width / 2,
            "y",
            y,
            "width",
            width,
            "height",
            8,
            "fill",
            fate.colour);
      }
    }
  }

  private Fate fateOf(Change change) {
    if (!change.isPendingAt(state.cut())) {
      return change.time < state.cut() ? Fate.DURABLE : Fate.LATER;
    }
    return state.lost().get(change.index)
        ? Fate.LOST
        : state.torn().containsKey(change.index) ? Fate.TORN : Fate.KEPT;
  }

  /** Returns where the next one goes. */
  private double key(Svg svg, double x, String colour, String label) throws XMLStreamException {
    svg.shape("rect", "x", x, "y", bottom + 34, "width", 12, "height", 12, "fill", colour);
    svg.text(x + 17, bottom + 45, 13, label);
    return x + 40 + 7 * label.length();
  }

  private double startOf(int time) {
    int found = Arrays.binarySearch(steps, time);
    return LEFT + SPAN * (found >= 0 ? found : -found - 1) / Math.max(1, steps.length);
  }

  private double middleOf(int time) {
    return (startOf(time) + startOf(time + 1)) / 2;
  }
}
