package dev.platter.simulator;

import dev.platter.scsi.Exchange;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A command that has been drawn, and may run much later.
 *
 * @param check takes what runs it, and holds its reply and the drive to the model
 */
record Plan(Exchange exchange, Consumer<Supplier<Reply>> check) {
  void runNow(Bench bench) {
    check.accept(() -> bench.send(exchange));
  }
}
