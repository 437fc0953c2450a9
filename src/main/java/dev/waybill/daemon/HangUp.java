package dev.waybill.daemon;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.slf4j.LoggerFactory;

/** SIGHUP, which admins expect to reload a daemon, and which would otherwise stop the JVM. */
final class HangUp {
    private HangUp() {}

    /** Goes through reflection, because the compiler's warning about {@code sun.misc.Signal} cannot be suppressed. */
    static void onSignal(Runnable action) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            MethodHandle run = MethodHandles.lookup()
                    .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
                    .bindTo(action);
            signal.getMethod("handle", signal, handler)
                    .invoke(
                            null,
                            signal.getConstructor(String.class).newInstance("HUP"),
                            MethodHandleProxies.asInterfaceInstance(
                                    handler, MethodHandles.dropArguments(run, 0, signal)));
        } catch (ReflectiveOperationException failure) {
            LoggerFactory.getLogger(HangUp.class)
                    .warn("SIGHUP will stop the daemon; reload with 'waybill daemon reload'", failure);
        }
    }
}
