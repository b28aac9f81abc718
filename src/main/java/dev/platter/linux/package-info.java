/** The system calls that Java lacks, through JNR-FFI. No other package has native access. */
@NullMarked
package dev.platter.linux;

import org.jspecify.annotations.NullMarked;
