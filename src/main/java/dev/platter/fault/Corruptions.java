package dev.platter.fault;

import dev.platter.drive.Drive;
import dev.platter.drive.FieldException;
import dev.platter.drive.Fields;
import dev.platter.drive.Protection;
import dev.platter.scsi.Command;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.block.CdbLayout;
import java.util.HexFormat;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The effects that falsify a command's data, and let it succeed. */
final class Corruptions {
  private static final Pattern PATCH =
      Pattern.compile("(\\w{1,20}) ?: ?((?:\\p{XDigit}{2} ?){1,256})");

  private enum Corrupted {
    DATA,
    PROTECTION
  }

  private enum BadWrite {
    LOST,
    TORN,
    MISPLACED
  }

  private record Limited(
      BiPredicate<Task, @Nullable Command> condition, Consumer<Effect.Strike> action)
      implements Effect.OnCommand {
    @Override
    public boolean appliesTo(Task task, @Nullable Command command) {
      return condition.test(task, command);
    }

    @Override
    public void apply(Effect.Strike strike) {
      action.accept(strike);
    }
  }

  private Corruptions() {}

  static Effect.OnCommand shortTransfer(Fields fields) {
    boolean half = Fields.bare(fields.text("short")).equals("half");
    int given = half ? 0 : (int) fields.number("short", 0, Integer.MAX_VALUE, 0);
    return new Limited(
        (task, command) -> task.dataIn().length() > 0 || is(command, "WRITE("),
        strike -> {
          AlteredTask task = new AlteredTask(strike.task());
          int bytes = half ? Math.max(task.dataIn.length(), task.dataOut.length()) / 2 : given;
          if (is(strike.command(), "WRITE(")) {
            writeOnly(bytes / blockSize(strike), task, strike);
            return;
          }
          task.dataIn = AlteredBuffer.cutAt(task.dataIn, bytes);
          task.claim = moved -> Math.min(moved, half ? moved / 2 : bytes);
          strike.drive().accept(task);
        });
  }

  static Effect.OnCommand overwrite(Fields fields) {
    Matcher patch = PATCH.matcher(fields.text("overwrite").strip());
    Long offset = patch.matches() ? Fields.parseNumber(patch.group(1)) : null;
    if (offset == null || offset > Integer.MAX_VALUE) {
      throw new FieldException(
          "overwrite", "must be an offset and up to 256 bytes in hex, such as 4:00000000");
    }
    byte[] bytes = HexFormat.of().parseHex(patch.group(2).replace(" ", ""));
    return new Limited(
        (task, command) -> task.dataIn().length() > offset,
        strike -> {
          AlteredTask task = new AlteredTask(strike.task());
          task.dataIn =
              AlteredBuffer.changing(
                  task.dataIn, offset, bytes.length, (place, value) -> bytes[place]);
          strike.drive().accept(task);
        });
  }

  static Effect.OnCommand corrupt(Fields fields, Drive drive) {
    boolean data = fields.choice("corrupt", Corrupted.class) == Corrupted.DATA;
    return new Limited(
        (task, command) ->
            (is(command, "READ(") || is(command, "WRITE("))
                && Match.countOf(task.cdb()) > 0
                && (data || drive.protection().type() != 0),
        data ? Corruptions::corruptData : Corruptions::corruptProtection);
  }

  static Effect.OnCommand write(Fields fields) {
    BadWrite kind = fields.choice("write", BadWrite.class);
    if (fields.has("blocks") && kind == BadWrite.LOST) {
      throw new FieldException("blocks", "goes with a torn or a misplaced write");
    }
    long blocks =
        fields.number(
            "blocks",
            kind == BadWrite.TORN ? 0 : -(1L << 60),
            1L << 60,
            kind == BadWrite.TORN ? -1 : 1);
    return new Limited(
        (task, command) -> is(command, "WRITE("),
        strike -> {
          AlteredTask task = new AlteredTask(strike.task());
          CdbLayout layout = CdbLayout.of(task.cdb);
          long count = layout.count(task.cdb);
          long places = strike.unit().drive().capacity().blocks() - count + 1;
          long lba = layout.lba(task.cdb);
          task.claim = moved -> task.dataOut.length();
          if (lba < 0 || lba >= places) {
            strike.drive().accept(strike.task());
          } else if (kind == BadWrite.MISPLACED) {
            layout.setLba(task.cdb, Math.floorMod(lba + blocks, places));
            strike.drive().accept(task);
          } else {
            writeOnly(kind == BadWrite.LOST ? 0 : blocks < 0 ? count / 2 : blocks, task, strike);
          }
        });
  }

  private static void writeOnly(long blocks, AlteredTask task, Effect.Strike strike) {
    CdbLayout layout = CdbLayout.of(task.cdb);
    if (blocks == 0 && layout == CdbLayout.SIX) {
      // Zero would mean 256 here.
      Status.end(task, Status.GOOD, 0);
      return;
    }
    layout.setCount(task.cdb, Math.min(blocks, layout.count(task.cdb)));
    strike.drive().accept(task);
  }

  /** Flips one seeded bit, in the first block that the rule is about. */
  private static void corruptData(Effect.Strike strike) {
    AlteredTask task = new AlteredTask(strike.task());
    int bit = strike.rule().trigger().nextRandom(8 * blockSize(strike));
    long at = blocksBefore(strike) * strideOf(strike) + bit / 8;
    task.dataIn = flipping(task.dataIn, at, bit % 8);
    task.dataOut = flipping(task.dataOut, at, bit % 8);
    strike.drive().accept(task);
  }

  /** Flips a bit of a guard: on its way to the initiator if it goes there, else on the medium. */
  private static void corruptProtection(Effect.Strike strike) {
    AlteredTask task = new AlteredTask(strike.task());
    Protection protection = strike.unit().drive().protection();
    long lba = strike.rule().match().firstBlockOf(task.cdb);
    boolean travels = CdbLayout.of(task.cdb).protectCode(task.cdb) != 0;
    if (is(strike.command(), "WRITE(")) {
      strike
          .drive()
          .accept(
              new ForwardingTask(strike.task()) {
                @Override
                public void complete(int status, byte[] sense, int transferred) {
                  if (status == Status.GOOD) {
                    strike.unit().corruptProtection(lba);
                  }
                  super.complete(status, sense, transferred);
                }
              });
      return;
    }
    if (travels && task.protectionIn != null && task.protectionIn.length() > 0) {
      task.protectionIn =
          flipping(task.protectionIn, blocksBefore(strike) * protection.bytesPerBlock(), 0);
    } else if (strideOf(strike) > blockSize(strike)) {
      task.dataIn =
          flipping(
              task.dataIn,
              blocksBefore(strike) * strideOf(strike)
                  + (blockSize(strike) >> protection.exponent()),
              0);
    } else {
      strike.unit().corruptProtection(lba);
    }
    strike.drive().accept(task);
  }

  private static DataBuffer flipping(DataBuffer buffer, long at, int bit) {
    return AlteredBuffer.changing(buffer, at, 1, (place, value) -> value ^ (1 << bit));
  }

  private static long blocksBefore(Effect.Strike strike) {
    byte[] cdb = strike.task().cdb();
    return strike.rule().match().firstBlockOf(cdb) - CdbLayout.of(cdb).lba(cdb);
  }

  /** The bytes of the data buffer for each block, with any protection that is interleaved. */
  private static int strideOf(Effect.Strike strike) {
    Task task = strike.task();
    int both = blockSize(strike) + strike.unit().drive().protection().bytesPerBlock();
    boolean interleaved =
        CdbLayout.of(task.cdb()).protectCode(task.cdb()) != 0
            && task.dataIn().length() + task.dataOut().length() >= Match.countOf(task.cdb()) * both;
    return interleaved ? both : blockSize(strike);
  }

  private static int blockSize(Effect.Strike strike) {
    return strike.unit().drive().capacity().blockSize();
  }

  private static boolean is(@Nullable Command command, String family) {
    return command != null && command.name().startsWith(family);
  }
}
