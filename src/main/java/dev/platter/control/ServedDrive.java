package dev.platter.control;

import dev.platter.drive.Drive;
import dev.platter.fault.FaultInjector;
import dev.platter.scsi.dispatch.Target;
import dev.platter.trace.Tracer;
import java.nio.file.Path;

/**
 * A drive that a daemon serves, with its target, fault rules and tracer.
 *
 * @param file names the image whatever path leads to it; see {@link DaemonDirectory#keyOf}
 */
public record ServedDrive(
    int target, Path image, String file, Target scsi, FaultInjector faults, Tracer tracer) {
  public Drive drive() {
    return scsi.unit().drive();
  }
}
