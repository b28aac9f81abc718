package dev.platter.fault;

import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/** A task whose CDB, buffers or residual a fault can replace. Each starts as the original. */
final class AlteredTask extends ForwardingTask {
  final byte[] cdb;
  DataBuffer dataIn;
  DataBuffer dataOut;
  @Nullable DataBuffer protectionIn;

  /** Turns the bytes that the drive moved into those that it claims. */
  IntUnaryOperator claim = moved -> moved;

  AlteredTask(Task task) {
    super(task);
    cdb = task.cdb().clone();
    dataIn = task.dataIn();
    dataOut = task.dataOut();
    protectionIn = task.protectionIn();
  }

  @Override
  public byte[] cdb() {
    return cdb;
  }

  @Override
  public DataBuffer dataIn() {
    return dataIn;
  }

  @Override
  public DataBuffer dataOut() {
    return dataOut;
  }

  @Override
  public @Nullable DataBuffer protectionIn() {
    return protectionIn;
  }

  @Override
  public void complete(int status, byte[] sense, int transferred) {
    super.complete(
        status, sense, status == Status.GOOD ? claim.applyAsInt(transferred) : transferred);
  }
}
