package dev.platter.fault;

import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import dev.platter.input.Numbers;
import dev.platter.input.Words;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Sense;
import dev.platter.scsi.SenseNames;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import java.util.Map;
import java.util.Objects;

/** The effects that change how a command ends. */
final class StatusEffects {

  private static final int RECOVERED_ERROR = 0x01;
  private static final int MEDIUM_ERROR = 0x03;
  private static final int UNIT_ATTENTION = 0x06;

  private static final Effect LOST_COMMAND =
      new Effect.OnCommand("never answer it", hit -> hit.lose().run());

  static final Effect DROPPED_CONNECTION =
      new Effect.OnCommand(
          "drop the connection", hit -> hit.task().fail(Task.Failure.TRANSPORT_FAILURE));

  /** Its rule holds the commands of vhost-user. iSCSI asks for it before any PDU. */
  static final Effect SILENCE =
      new Effect.OnCommand("answer nothing", hit -> hit.drive().accept(hit.task()));

  private StatusEffects() {}

  static Effect drop(Fields fields) {
    return fields.choice(
        "drop",
        Map.of(
            "command",
            LOST_COMMAND,
            "connection",
            DROPPED_CONNECTION,
            "ping",
            new Effect.IgnoredPing(),
            "all",
            SILENCE));
  }

  /** A recovered error comes after the command has run; any other in its place. */
  static Effect.OnCommand sense(Fields fields) {
    int triple = fields.hexBytes("sense", 3, "key/ASC/ASCQ in hex, such as 03/11/00");
    boolean deferred = fields.flag("deferred");
    int key = triple >> 16;
    if (key > 0x0F) {
      throw new FieldException("sense", "a sense key is 00 to 0F");
    }
    return new Effect.OnCommand(
        "end with " + SenseNames.of(triple, deferred),
        hit -> {
          Sense sense = deferred ? new Sense(triple).deferred() : new Sense(triple);
          if (hit.hasRange() && !deferred && (key == MEDIUM_ERROR || key == RECOVERED_ERROR)) {
            sense.withInformation(hit.rule().match().firstBlockOf(hit.task().cdb()));
          }
          if (key > RECOVERED_ERROR || deferred) {
            hit.unit().refuse(hit.task(), sense);
            return;
          }
          hit.drive()
              .accept(
                  new ForwardingTask(hit.task()) {
                    @Override
                    public void complete(int status, byte[] own, int transferred) {
                      if (status == Status.GOOD) {
                        hit.unit().refuse(hit.task(), sense.afterMoving(transferred));
                      } else {
                        super.complete(status, own, transferred);
                      }
                    }
                  });
        });
  }

  static Effect.OnCommand senseData(Fields fields) {
    byte[] sense = fields.hex("sense-data", 252);
    return new Effect.OnCommand(
        "end with CHECK CONDITION and " + Words.count(sense.length, "byte") + " of sense data",
        hit -> hit.task().complete(Status.CHECK_CONDITION, sense, 0));
  }

  static Effect.OnCommand status(Fields fields) {
    int status =
        Numbers.integer(fields.text("status")) == null
            ? fields.choice("status", Status.NAMES)
            : (int) fields.number("status", 0, 0xFF, 0);
    return new Effect.OnCommand(
        "end with status %02Xh (%s)"
            .formatted(status, Objects.requireNonNullElse(Status.nameOf(status), "reserved")),
        hit -> Status.end(hit.task(), status, 0));
  }

  static Effect.OnCommand response(Fields fields) {
    Task.Failure failure = fields.choice("response", Task.Failure.class);
    return new Effect.OnCommand(
        "end with the response " + Fields.word(failure), hit -> hit.task().fail(failure));
  }

  /** Every initiator gets it, on the first command that reports unit attentions. */
  static Effect.OnCommand attention(Fields fields) {
    int code = fields.hexBytes("attention", 2, "ASC/ASCQ in hex, such as 29/00");
    int triple = UNIT_ATTENTION << 16 | code;
    return new Effect.OnCommand(
        "raise " + SenseNames.of(triple, /* deferred= */ false),
        hit -> {
          hit.unit().initiators().list().forEach(initiator -> initiator.raise(triple));
          hit.drive().accept(hit.task());
        });
  }

  /** The command has arrived, and is not executed. */
  static Effect.OnCommand powerCut(Fields fields, PowerSupply power, long defaultSeed) {
    fields.choice("power-cut", Map.of("true", true));
    double lose = fields.fraction("lose", 1);
    long seed = fields.number("seed", Long.MIN_VALUE, Long.MAX_VALUE, defaultSeed);
    return new Effect.OnCommand(
        "cut the power",
        hit -> {
          power.cutForARule(lose, seed);
        });
  }
}
