/**
 * What a transport and a target say to each other: tasks, buffers, CDB fields, status and sense. It
 * knows no transport.
 */
@NullMarked
package dev.platter.scsi;

import org.jspecify.annotations.NullMarked;
