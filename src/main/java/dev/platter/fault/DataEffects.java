package dev.platter.fault;

import dev.platter.drive.Drive;
import dev.platter.drive.state.Protection;
import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import dev.platter.input.Numbers;
import dev.platter.input.Words;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The effects that falsify a command's data, and let it succeed. */
final class DataEffects {
  static final int MAX_REPLY_BYTES = 8192;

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

  private DataEffects() {}

  static Effect.OnCommand shortTransfer(Fields fields) {
    boolean half = Fields.bare(fields.text("short")).equals("half");
    int given = half ? 0 : fields.bytes("short");
    return new Effect.OnCommand(
        "move only " + (half ? "half of the data" : Words.count(given, "byte")),
        command -> true,
        (task, command) -> task.dataIn().length() > 0 || is(command, "WRITE("),
        hit -> {
          AlteredTask task = new AlteredTask(hit.task());
          int bytes = half ? Math.max(task.dataIn.length(), task.dataOut.length()) / 2 : given;
          if (is(hit.command(), "WRITE(")) {
            writeOnly(bytes / blockSize(hit), task, hit);
            return;
          }
          task.dataIn = AlteredBuffer.cutAt(task.dataIn, bytes);
          task.claim = moved -> Math.min(moved, half ? moved / 2 : bytes);
          hit.drive().accept(task);
        });
  }

  static Effect.OnCommand overwrite(Fields fields) {
    Matcher patch = PATCH.matcher(fields.text("overwrite").strip());
    Long offset = patch.matches() ? Numbers.integer(patch.group(1)) : null;
    if (offset == null || offset > Integer.MAX_VALUE) {
      throw new FieldException(
          "overwrite", "must be an offset and up to 256 bytes in hex, such as 4:00000000");
    }
    byte[] bytes = HexFormat.of().parseHex(patch.group(2).replace(" ", ""));
    return new Effect.OnCommand(
        "replace " + Words.count(bytes.length, "byte") + " of the reply at offset " + offset,
        command -> command == null || !command.writesMedium,
        (task, command) -> task.dataIn().length() > offset,
        hit -> {
          AlteredTask task = new AlteredTask(hit.task());
          task.dataIn =
              AlteredBuffer.changing(
                  task.dataIn, offset, bytes.length, (place, value) -> bytes[place]);
          hit.drive().accept(task);
        });
  }

  /** The command does not run, so the drive need not have the page. */
  static Effect.OnCommand reply(Fields fields) {
    byte[] bytes = fields.hex("reply", MAX_REPLY_BYTES);
    return new Effect.OnCommand(
        "answer with " + Words.count(bytes.length, "byte") + " of its own",
        command -> command == null || !command.writesMedium,
        (task, command) -> task.dataIn().length() > 0,
        hit -> {
          int length = Math.min(bytes.length, hit.task().dataIn().length());
          hit.task().dataIn().put(0, ByteBuffer.wrap(bytes), 0, length);
          Status.end(hit.task(), Status.GOOD, length);
        });
  }

  /** It changes nothing. */
  static Effect.OnCommand listen(Listener listener) {
    return new Effect.OnCommand(
        "note its reply",
        hit -> {
          AlteredTask task = new AlteredTask(hit.task());
          byte[] reply =
              new byte[hit.hasRange() ? 0 : Math.min(MAX_REPLY_BYTES, task.dataIn.length())];
          task.dataIn =
              AlteredBuffer.changing(
                  task.dataIn, 0, reply.length, (place, value) -> reply[place] = (byte) value);
          hit.drive()
              .accept(
                  new ForwardingTask(task) {
                    @Override
                    public void complete(int status, byte[] sense, int transferred) {
                      listener.answered(
                          task.cdb,
                          task.dataIn.length(),
                          Arrays.copyOf(
                              reply,
                              status == Status.GOOD ? Math.min(reply.length, transferred) : 0));
                      super.complete(status, sense, transferred);
                    }
                  });
        });
  }

  static Effect.OnCommand corrupt(Fields fields, Drive drive) {
    boolean data = fields.choice("corrupt", Corrupted.class) == Corrupted.DATA;
    return new Effect.OnCommand(
        "flip a bit of the " + (data ? "data" : "protection information"),
        command -> is(command, "READ(") || is(command, "WRITE("),
        (task, command) ->
            Match.countOf(task.cdb()) > 0 && (data || drive.state().protection().type() != 0),
        data ? DataEffects::corruptData : DataEffects::corruptProtection);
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
    String meaning =
        switch (kind) {
          case LOST -> "store nothing";
          case TORN ->
              "store only " + (blocks < 0 ? "half of the blocks" : Words.count(blocks, "block"));
          case MISPLACED -> "store the data " + Words.count(blocks, "block") + " further on";
        };
    return new Effect.OnCommand(
        meaning,
        command -> is(command, "WRITE("),
        null,
        hit -> {
          AlteredTask task = new AlteredTask(hit.task());
          CdbLayout layout = CdbLayout.of(task.cdb);
          long count = layout.count(task.cdb);
          long places = hit.unit().drive().capacity().blocks() - count + 1;
          long lba = layout.lba(task.cdb);
          task.claim = moved -> task.dataOut.length();
          if (lba < 0 || lba >= places) {
            hit.drive().accept(hit.task());
          } else if (kind == BadWrite.MISPLACED) {
            layout.setLba(task.cdb, Math.floorMod(lba + blocks, places));
            hit.drive().accept(task);
          } else {
            writeOnly(kind == BadWrite.LOST ? 0 : blocks < 0 ? count / 2 : blocks, task, hit);
          }
        });
  }

  private static void writeOnly(long blocks, AlteredTask task, Effect.Hit hit) {
    CdbLayout layout = CdbLayout.of(task.cdb);
    if (blocks == 0 && layout == CdbLayout.SIX) {
      // Zero would mean 256 here.
      Status.end(task, Status.GOOD, 0);
      return;
    }
    layout.setCount(task.cdb, Math.min(blocks, layout.count(task.cdb)));
    hit.drive().accept(task);
  }

  /** Flips one seeded bit, in the first block that the rule is about. */
  private static void corruptData(Effect.Hit hit) {
    AlteredTask task = new AlteredTask(hit.task());
    int bit = hit.rule().trigger().nextRandom(8 * blockSize(hit));
    long at = blocksBefore(hit) * strideOf(hit) + bit / 8;
    task.dataIn = flipping(task.dataIn, at, bit % 8);
    task.dataOut = flipping(task.dataOut, at, bit % 8);
    hit.drive().accept(task);
  }

  /** Flips a bit of a guard: on its way to the initiator if it goes there, else on the medium. */
  private static void corruptProtection(Effect.Hit hit) {
    AlteredTask task = new AlteredTask(hit.task());
    Protection protection = hit.unit().drive().state().protection();
    long lba = hit.rule().match().firstBlockOf(task.cdb);
    boolean travels = CdbLayout.of(task.cdb).protectCode(task.cdb) != 0;
    if (is(hit.command(), "WRITE(")) {
      hit.drive()
          .accept(
              new ForwardingTask(hit.task()) {
                @Override
                public void complete(int status, byte[] sense, int transferred) {
                  if (status == Status.GOOD) {
                    hit.unit().corruptProtection(lba);
                  }
                  super.complete(status, sense, transferred);
                }
              });
      return;
    }
    if (travels && task.protectionIn != null && task.protectionIn.length() > 0) {
      task.protectionIn =
          flipping(task.protectionIn, blocksBefore(hit) * protection.bytesPerBlock(), 0);
    } else if (strideOf(hit) > blockSize(hit)) {
      task.dataIn =
          flipping(
              task.dataIn,
              blocksBefore(hit) * strideOf(hit) + (blockSize(hit) >> protection.exponent()),
              0);
    } else {
      hit.unit().corruptProtection(lba);
    }
    hit.drive().accept(task);
  }

  private static DataBuffer flipping(DataBuffer buffer, long at, int bit) {
    return AlteredBuffer.changing(buffer, at, 1, (place, value) -> value ^ (1 << bit));
  }

  private static long blocksBefore(Effect.Hit hit) {
    byte[] cdb = hit.task().cdb();
    return hit.rule().match().firstBlockOf(cdb) - CdbLayout.of(cdb).lba(cdb);
  }

  /** The bytes of the data buffer for each block, with any protection that is interleaved. */
  private static int strideOf(Effect.Hit hit) {
    Task task = hit.task();
    int both = blockSize(hit) + hit.unit().drive().state().protection().bytesPerBlock();
    boolean interleaved =
        CdbLayout.of(task.cdb()).protectCode(task.cdb()) != 0
            && task.dataIn().length() + task.dataOut().length() >= Match.countOf(task.cdb()) * both;
    return interleaved ? both : blockSize(hit);
  }

  private static int blockSize(Effect.Hit hit) {
    return hit.unit().drive().capacity().blockSize();
  }

  private static boolean is(@Nullable Command command, String family) {
    return command != null && command.name().startsWith(family);
  }
}
