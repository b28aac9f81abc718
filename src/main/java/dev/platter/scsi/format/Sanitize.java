package dev.platter.scsi.format;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.model.Capabilities;
import dev.platter.model.Model;
import dev.platter.model.key.HexBytes;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** SANITIZE. The image is not encrypted, so a cryptographic erase erases the blocks too. */
final class Sanitize implements Command.Handler {
  private static final int OVERWRITE = 0x01;
  private static final int CRYPTO_ERASE = 0x03;
  private static final int EXIT_FAILURE_MODE = 0x1F;
  private static final Map<Capabilities.SanitizeKind, Integer> ACTIONS =
      Map.of(
          Capabilities.SanitizeKind.OVERWRITE,
          OVERWRITE,
          Capabilities.SanitizeKind.BLOCK_ERASE,
          2,
          Capabilities.SanitizeKind.CRYPTO_ERASE,
          CRYPTO_ERASE);
  private static final int HEADER_BYTES = 4;

  private final LogicalUnit unit;
  private final Drive drive;

  Sanitize(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  /** The service actions that a model has. */
  static Set<Integer> actionsOf(Model model) {
    Set<Integer> actions = new TreeSet<>(Set.of(EXIT_FAILURE_MODE));
    model.capabilities().sanitizeKinds().forEach(kind -> actions.add(ACTIONS.get(kind)));
    return actions;
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    int action = Command.serviceActionIn(cdb);
    int length = Bytes.u16(cdb, 7);
    boolean mayBeAbandoned = Bytes.bit(cdb, 1, 5); // AUSE
    if (action == OVERWRITE
        ? length <= HEADER_BYTES || length > HEADER_BYTES + drive.capacity().blockSize()
        : length != 0) {
      throw Sense.badCdb(7);
    }
    unit.microcode().requireNoneDeferred();
    boolean keepsZones = Bytes.bit(cdb, 1, 6) && drive.zones() != null; // ZNR
    SanitizeRecord failed = drive.state().erasure();
    boolean restricted = failed != null && !failed.mayBeAbandoned();
    if (action == EXIT_FAILURE_MODE) {
      if (restricted) {
        throw Sense.badCdb(1, 4);
      }
      if (failed != null) {
        drive.formats().exitSanitizeFailure(keepsZones);
        unit.announceCapacity(initiator);
      }
      return 0;
    }
    if (restricted && mayBeAbandoned) {
      throw Sense.badCdb(1, 5);
    }
    SanitizeRecord erasure =
        action == OVERWRITE
            ? overwrite(Transfers.data(task, length), mayBeAbandoned)
            : SanitizeRecord.of(HexBytes.NONE, 1, /* inverts= */ false, mayBeAbandoned);
    if (keepsZones) {
      erasure =
          erasure.keeping(
              action == CRYPTO_ERASE
                  ? SanitizeRecord.KeptZones.UNCHANGED
                  : SanitizeRecord.KeptZones.FINISHED);
    }
    boolean immediate = Bytes.bit(cdb, 1, 7);
    unit.formats().begin(erasure, initiator, immediate ? null : task, length);
    return immediate ? length : Command.HELD;
  }

  private static SanitizeRecord overwrite(byte[] list, boolean mayBeAbandoned) throws Sense {
    Sense.allowOnly(list, 0, 0x9F); // TEST is for vendors
    Sense.allowOnly(list, 1, 0);
    int passes = list[0] & 0x1F;
    if (passes == 0) {
      throw Sense.badParameter(0, 4);
    }
    int patternBytes = Bytes.u16(list, 2);
    if (patternBytes == 0 || patternBytes > list.length - HEADER_BYTES) {
      throw Sense.badParameter(2);
    }
    HexBytes pattern =
        HexBytes.of(Arrays.copyOfRange(list, HEADER_BYTES, HEADER_BYTES + patternBytes));
    return SanitizeRecord.of(pattern, passes, Bytes.bit(list, 0, 7), mayBeAbandoned);
  }
}
