package dev.platter.ata.data;

import dev.platter.drive.Drive;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.Health.Count;
import dev.platter.model.SmartData.Attribute;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;
import java.util.function.LongUnaryOperator;

/** The SMART attributes: the model's table, moved on by what has happened to the drive. */
public final class Attributes {
  private static final int READ_ERRORS = 1;
  private static final int REALLOCATED = 5;
  private static final int ENTRY_BYTES = 12;
  private static final int FRESH_VALUE = 100;

  private final Drive drive;
  private final Usage usage;

  public Attributes(Drive drive) {
    this.drive = drive;
    usage = new Usage(drive);
  }

  /** The start of the SMART data. */
  public Sector values() {
    return table(
        (entry, each) -> {
          int value = valueOf(each);
          long raw = rawOf(each);
          entry.put((byte) each.id()).putShort((short) each.flags()).put((byte) value);
          entry.put((byte) (value < each.value() ? Math.min(value, each.worst()) : each.worst()));
          entry.putInt((int) raw).putShort((short) (raw >> 32)).put((byte) (raw >> 48));
        });
  }

  public Sector thresholds() {
    return table(
            (entry, each) -> {
              if (each.threshold() >= 0) {
                entry.put((byte) each.id()).put((byte) each.threshold());
              }
            })
        .summed();
  }

  private Sector table(BiConsumer<ByteBuffer, Attribute> writer) {
    Sector sector = new Sector();
    sector.setWord(0, drive.model().smart().revision());
    int at = 2;
    for (Attribute attribute : drive.model().smart().attributes()) {
      writer.accept(sector.bytes.position(at), attribute);
      at += ENTRY_BYTES;
    }
    return sector;
  }

  private int valueOf(Attribute attribute) {
    if (attribute.id() == READ_ERRORS
        && drive.health().prediction() == Health.Prediction.INJECTED) {
      return 1;
    }
    return attribute.id() == REALLOCATED ? followingSpares(attribute) : attribute.value();
  }

  /**
   * It meets its threshold when a tenth of the spares are left, as the drive then predicts its
   * failure.
   */
  private int followingSpares(Attribute attribute) {
    long atFirst =
        10L * (drive.state().construction().spares() - drive.model().wear().grownDefects())
            - drive.state().construction().spares();
    long now = 10L * drive.defects().sparesLeft() - drive.state().construction().spares();
    int margin = attribute.value() - attribute.threshold();
    if (atFirst <= 0 || margin <= 0 || now == atFirst) {
      return attribute.value();
    }
    int value = attribute.threshold() + (int) Math.ceil((double) margin * now / atFirst);
    return Math.max(1, Math.min(value, Math.max(attribute.value(), FRESH_VALUE)));
  }

  /** The ids have their customary meanings. Many keep other figures above their count. */
  private long rawOf(Attribute attribute) {
    long raw = attribute.raw();
    return switch (attribute.id()) {
      case READ_ERRORS ->
          raw + usage.count(Count.READS_RECOVERED) + usage.count(Count.READS_FAILED);
      case 4 -> raw + usage.count(Count.SPIN_UPS);
      case REALLOCATED -> withLow(raw, 16, usage::reallocated);
      case 9, 222 -> raw + usage.hours();
      case 12 -> raw + usage.count(Count.POWER_CYCLES);
      case 187 -> raw + usage.failedReads();
      case 190, 194 -> withLow(raw, 8, unused -> drive.health().temperature());
      case 192 -> raw + usage.count(Count.POWER_LOSSES);
      case 193 -> raw + usage.count(Count.LOAD_CYCLES);
      case 196 -> withLow(raw, 16, usage::reallocations);
      case 197 -> withLow(raw, 32, usage::pending);
      case 198 -> withLow(raw, 32, usage::foundOffline);
      // Where it is a pre-failure attribute, it is no time.
      case 240 -> raw + ((attribute.flags() & 1) == 0 ? usage.hours() : 0);
      case 241 -> raw + usage.sectors(Count.BYTES_WRITTEN);
      case 242 -> raw + usage.sectors(Count.BYTES_READ);
      default -> raw;
    };
  }

  private static long withLow(long raw, int bits, LongUnaryOperator change) {
    long mask = (1L << bits) - 1;
    return (raw & ~mask) | Math.min(mask, change.applyAsLong(raw & mask));
  }
}
