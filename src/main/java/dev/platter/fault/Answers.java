package dev.platter.fault;

import dev.platter.drive.FieldException;
import dev.platter.drive.Fields;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The effects that change how a command ends. */
final class Answers {
  private static final Pattern TRIPLE = Pattern.compile("(?i)(?:0x)?([0-9a-f]{1,2})h?");
  private static final int RECOVERED_ERROR = 0x01;
  private static final int MEDIUM_ERROR = 0x03;
  private static final int UNIT_ATTENTION = 0x06;

  private Answers() {}

  /** A recovered error comes after the command has run; any other in its place. */
  static Effect.OnCommand sense(Fields fields) {
    int triple = hexBytes(fields, "sense", 3, "key/ASC/ASCQ in hex, such as 03/11/00");
    boolean deferred = fields.flag("deferred");
    int key = triple >> 16;
    return strike -> {
      Sense sense = deferred ? new Sense(triple).deferred() : new Sense(triple);
      if (strike.hasRange() && !deferred && (key == MEDIUM_ERROR || key == RECOVERED_ERROR)) {
        sense.withInformation(strike.rule().match().firstBlockOf(strike.task().cdb()));
      }
      if (key > RECOVERED_ERROR || deferred) {
        strike.unit().refuse(strike.task(), sense);
        return;
      }
      strike
          .drive()
          .accept(
              new ForwardingTask(strike.task()) {
                @Override
                public void complete(int status, byte[] own, int transferred) {
                  if (status == Status.GOOD) {
                    strike.unit().refuse(strike.task(), sense.afterMoving(transferred));
                  } else {
                    super.complete(status, own, transferred);
                  }
                }
              });
    };
  }

  static Effect.OnCommand status(Fields fields) {
    int status =
        Fields.parseNumber(fields.text("status")) == null
            ? fields.choice("status", Status.NAMES)
            : (int) fields.number("status", 0, 0xFF, 0);
    return strike -> Status.end(strike.task(), status, 0);
  }

  static Effect.OnCommand response(Fields fields) {
    Task.Failure failure = fields.choice("response", Task.Failure.class);
    return strike -> strike.task().fail(failure);
  }

  /** Every initiator gets it, on the first command that reports unit attentions. */
  static Effect.OnCommand attention(Fields fields) {
    int code = hexBytes(fields, "attention", 2, "ASC/ASCQ in hex, such as 29/00");
    return strike -> {
      strike.unit().initiators().forEach(initiator -> initiator.raise(UNIT_ATTENTION << 16 | code));
      strike.drive().accept(strike.task());
    };
  }

  private static int hexBytes(Fields fields, String name, int count, String form) {
    String[] parts = fields.text(name).strip().split("[/,: ]", count + 1);
    int value = 0;
    for (String part : parts) {
      Matcher hex = TRIPLE.matcher(part);
      if (parts.length != count || !hex.matches()) {
        throw new FieldException(name, "must be " + form);
      }
      value = value << 8 | Integer.parseInt(hex.group(1), 16);
    }
    if (value >> 16 > 0x0F) {
      throw new FieldException(name, "a sense key is 00 to 0F");
    }
    return value;
  }
}
