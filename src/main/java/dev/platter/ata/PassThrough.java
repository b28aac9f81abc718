package dev.platter.ata;

import dev.platter.ata.data.Registers;
import dev.platter.drive.DriveException;
import dev.platter.drive.format.FormatPlan;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.Set;

/** ATA PASS-THROUGH (12) and (16): carries registers to the drive, and back in sense data (SAT). */
final class PassThrough implements Command.Handler {
  private static final int HARDWARE_RESET = 0;
  private static final int SOFTWARE_RESET = 1;
  private static final int RETURN_RESPONSE = 15;

  /** The forms of READ MULTIPLE and WRITE MULTIPLE. */
  private static final Set<Integer> MULTIPLES = Set.of(0x29, 0x39, 0xC4, 0xC5, 0xCE);

  private final LogicalUnit unit;
  private final AtaDevice device;

  PassThrough(LogicalUnit unit, AtaDevice device) {
    this.unit = unit;
    this.device = device;
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    int protocol = cdb[1] >> 1 & 0x0F;
    if (protocol == RETURN_RESPONSE) {
      throw sense(cdb, Condition.ATA_INFORMATION_AVAILABLE, device.latest);
    }
    if (protocol == HARDWARE_RESET || protocol == SOFTWARE_RESET) {
      device.reset();
      return succeed(cdb, Registers.SIGNATURE, 0);
    }
    Registers in = registersIn(cdb);
    if (Bytes.u8(cdb, 1) >> 5 != 0 && !MULTIPLES.contains(in.command())) {
      throw Sense.badCdb(1, 7); // MULTIPLE_COUNT
    }
    AtaDevice.Row row = device.find(in.command());
    if (row != null
        && !row.protocol()
            .apply(in)
            .isCarriedBy(protocol, Bytes.bit(cdb, 2, 3), (cdb[2] & 3) != 0)) {
      throw Sense.badCdb(1, 4);
    }
    AtaTask ata = device.begin(task, initiator, in);
    try {
      device.execute(ata);
    } catch (AtaError error) {
      throw failure(ata, error.bits);
    }
    AtaTask.Step step = ata.step;
    if (step != null) {
      return unit.slowCommands()
          .inSteps(
              task,
              () -> {
                try {
                  return step.run() ? succeed(cdb, ata.result, ata.moved) : Command.HELD;
                } catch (AtaError error) {
                  throw failure(ata, error.bits);
                }
              });
    }
    FormatPlan format = ata.format;
    if (format == null) {
      return succeed(cdb, ata.result, ata.moved);
    }
    unit.formats().begin(format, initiator, endingAs(ata), ata.moved);
    return Command.HELD;
  }

  /** Turns the format engine's SCSI result into registers. */
  private Task endingAs(AtaTask ata) {
    return new ForwardingTask(ata.task) {
      @Override
      public void complete(int status, byte[] sense, int transferred) {
        try {
          if (unit.drive().state().isFormatCorrupt()) {
            throw failure(ata, AtaError.ABORTED);
          }
          Status.end(ata.task, Status.GOOD, succeed(cdb(), ata.result, transferred));
        } catch (Sense result) {
          unit.refuse(ata.task, result);
        }
      }
    };
  }

  private int succeed(byte[] cdb, Registers result, int moved) throws Sense {
    device.latest = result;
    // CK_COND. The registers are also the only word that a stream has lost data.
    if (Bytes.bit(cdb, 2, 5) || result.command() != Registers.READY) {
      throw sense(cdb, Condition.ATA_INFORMATION_AVAILABLE, result).afterMoving(moved);
    }
    return moved;
  }

  private Sense failure(AtaTask ata, int bits) {
    Registers result = ata.result.failed(bits);
    device.latest = result;
    Condition condition =
        switch (bits) {
          case AtaError.UNCORRECTABLE -> Condition.UNRECOVERED_READ_ERROR;
          case AtaError.ID_NOT_FOUND -> Condition.LBA_OUT_OF_RANGE;
          default -> Condition.COMMAND_ABORTED;
        };
    return sense(ata.task.cdb(), condition, result).afterMoving(ata.moved);
  }

  private static Sense sense(byte[] cdb, Condition condition, Registers result) {
    Registers shown = extend(cdb) ? result : result.narrowed();
    ByteBuffer status = ByteBuffer.allocate(12).put((byte) (extend(cdb) ? 1 : 0));
    status.put((byte) shown.features()).putShort((short) shown.count());
    for (int low = 0; low < 3; low++) {
      status.put(shown.lbaByte(low + 3)).put(shown.lbaByte(low));
    }
    status.put((byte) shown.device()).put((byte) shown.command());
    return new Sense(condition).withAtaStatus(status.array());
  }

  private static boolean extend(byte[] cdb) {
    return Bytes.bit(cdb, 1, 0);
  }

  private static Registers registersIn(byte[] cdb) {
    if (Bytes.u8(cdb, 0) == SatLayer.PASS_THROUGH_12) {
      long lba = Bytes.u8(cdb, 5) | Bytes.u8(cdb, 6) << 8 | Bytes.u8(cdb, 7) << 16;
      return new Registers(
          Bytes.u8(cdb, 3), Bytes.u8(cdb, 4), lba, Bytes.u8(cdb, 8), Bytes.u8(cdb, 9));
    }
    long lba = 0;
    for (int low = 0; low < 3; low++) {
      lba |=
          (long) Bytes.u8(cdb, 7 + 2 * low) << (8 * (low + 3))
              | (long) Bytes.u8(cdb, 8 + 2 * low) << (8 * low);
    }
    Registers wide =
        new Registers(
            Bytes.u16(cdb, 3), Bytes.u16(cdb, 5), lba, Bytes.u8(cdb, 13), Bytes.u8(cdb, 14));
    return extend(cdb) ? wide : wide.narrowed();
  }
}
