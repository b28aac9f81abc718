package dev.platter.control;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.defect.DefectList;
import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.Geometry;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.drive.surface.FlawInjector;
import dev.platter.input.BlockRange;
import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Requests on a drive's surface, which are the same whether or not it is being served. */
public final class DefectRequests {
  /**
   * A flaw, or an entry of a defect list.
   *
   * @param lba null for a flaw that lies under no block
   * @param turn how far round its track it lies, from 0 to 1
   */
  public record Mark(
      String kind, @Nullable Long lba, int cylinder, int head, int offset, double turn) {}

  /** The surface. The spares follow the last of its {@code cylinders}. */
  public record Report(
      int cylinders,
      int heads,
      int zones,
      long blocks,
      List<String> unreadableLists,
      List<Mark> marks) {}

  private DefectRequests() {}

  public static Report report(Drive drive) {
    DefectMap map = drive.defects();
    Geometry geometry = map.geometry();
    List<Mark> marks = new ArrayList<>();
    drive
        .damage()
        .flaws()
        .forEach(
            entry ->
                marks.add(mark(entry.flaw().kind(), entry.lba(), entry.flaw().spot(), geometry)));
    map.grown()
        .forEach(
            defect -> marks.add(mark(DefectList.GROWN, defect.lba(), defect.spot(), geometry)));
    map.primary()
        .forEach(
            defect -> marks.add(mark(DefectList.PRIMARY, defect.lba(), defect.spot(), geometry)));
    List<String> unreadable =
        Arrays.stream(DefectList.values())
            .filter(drive.damage()::isUnreadable)
            .map(Fields::word)
            .toList();
    return new Report(
        geometry.userCylinders(),
        geometry.heads(),
        geometry.zones().size(),
        drive.capacity().blocks(),
        unreadable,
        marks);
  }

  /** Takes {@code lbas}, {@code kind} and {@code list}. Returns the number of new flaws. */
  public static int add(Drive drive, JsonNode body) throws DriveException {
    Fields fields = new Fields(body, List.of("lbas", "kind", "list"));
    Flaw.Kind kind =
        fields.has("kind") ? fields.choice("kind", Flaw.Kind.class) : Flaw.Kind.UNREADABLE;
    DefectList list = fields.has("list") ? fields.choice("list", DefectList.class) : null;
    int added =
        list == null || fields.has("lbas")
            ? change(fields, lbas -> drive.damage().add(lbas, kind))
            : 0;
    if (list != null) {
      drive.damage().setUnreadable(list, true);
    }
    return added;
  }

  /**
   * Takes {@code lbas} and {@code list}; without either it mends everything. Returns the number of
   * flaws mended.
   */
  public static int clear(Drive drive, JsonNode body) throws DriveException {
    int before = drive.summary().flaws();
    Fields fields = new Fields(body, List.of("lbas", "list"));
    DefectList list = fields.has("list") ? fields.choice("list", DefectList.class) : null;
    if (fields.has("lbas")) {
      change(
          fields,
          lbas -> {
            drive.damage().remove(lbas);
            return 0;
          });
    }
    if (list != null) {
      drive.damage().setUnreadable(list, false);
    } else if (!fields.has("lbas")) {
      drive.damage().removeAll();
    }
    return before - drive.summary().flaws();
  }

  private interface Change {
    int apply(long[] lbas) throws DriveException;
  }

  private static int change(Fields fields, Change change) throws DriveException {
    JsonNode ranges = fields.node("lbas");
    try {
      List<BlockRange> all =
          (ranges.isArray() ? ranges.valueStream() : Stream.of(ranges))
              .map(each -> BlockRange.parse(each.asText()))
              .toList();
      long[] lbas =
          all.stream()
              .flatMapToLong(range -> LongStream.rangeClosed(range.first(), range.last()))
              .limit(FlawInjector.MAX_FLAWS + 1)
              .toArray();
      if (lbas.length > FlawInjector.MAX_FLAWS) {
        throw new IllegalArgumentException(
            "more than " + FlawInjector.MAX_FLAWS + " blocks; name fewer");
      }
      return change.apply(lbas);
    } catch (IllegalArgumentException e) {
      throw new FieldException("lbas", String.valueOf(e.getMessage()));
    }
  }

  private static Mark mark(
      Enum<?> kind, @Nullable Long lba, PhysicalAddress spot, Geometry geometry) {
    double turn = (double) spot.bytesFromIndex() / geometry.trackBytes(spot.cylinder());
    return new Mark(
        Fields.word(kind), lba, spot.cylinder(), spot.head(), spot.bytesFromIndex(), turn);
  }
}
