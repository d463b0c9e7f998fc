import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Scanner;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.jar.JarFile;

/** heurlab's Task for Java 8 and later. You need not change this file. What it offers comes first. */
final class Task {
    private final Link link = Link.current();

    int dimension = link.dimension, population = link.population;
    long iteration; // from 1
    double progress; // from 0 to 1
    long seed = link.seed;
    double[] lower = link.lower.clone(), upper = link.upper.clone();

    /** A number from the study file's `options`. */
    double option(String name, double fallback) {
        String given = text(name, null);
        if (given == null) return fallback;
        try {
            return given.equals("true") ? 1 : given.equals("false") ? 0 : Double.parseDouble(given);
        } catch (NumberFormatException error) {
            throw new IllegalArgumentException("This option is read as a number, but it is none: " + name);
        }
    }

    /** A text from the study file's `options`. */
    String text(String name, String fallback) {
        return link.told.getOrDefault("option " + name, fallback);
    }

    /** Whether there is another iteration to do. */
    boolean nextIteration() {
        if (!link.nextIteration()) return false;
        iteration = link.iteration;
        progress = link.progress;
        return true;
    }

    /**
     * The value of a point, which is moved into the box if it lies outside.
     * When the budget is spent, the run ends here.
     */
    double evaluate(double[] x) {
        return link.evaluate(x);
    }

    /** The same for many points. */
    double[] evaluate(double[][] points) {
        return link.evaluate(points);
    }

    /** A random number from 0 up to, but not, 1. It follows from the seed, as do the next two. */
    double uniform() {
        return link.uniform();
    }

    /** One of 0 to count - 1. */
    int integer(int count) {
        return (int) (uniform() * count);
    }

    /** A normal random number, with mean 0 and standard deviation 1. */
    double normal() {
        return link.normal();
    }

    /**
     * Optional: name your population before the loop, and the report shows its diversity.
     * If another array takes its place, name that one.
     */
    void watch(double[][] points) {
        link.watched = points;
    }

    /** Optional: heurlab measures the best point itself, and `heurlab check` compares yours with it. */
    void report(double[] x, double value) {
        link.claim(x, value);
    }

    // The rest connects the program to heurlab.

    /** The connection, which outlasts the runs. */
    public static final class Link {
        private static final int EVALUATE = 1, NEXT = 2, LAST_POPULATION = 3, CLAIM = 4, START = 5, DONE = 6;
        // The mailbox holds a request, which its reply overwrites, and rows of a value and a point.
        private static final int REQUEST = 0, COUNT = 8, STOPPED = 16, MOVED = 24, ITERATION = 32;
        private static final int PROGRESS = 40, WANTS_POPULATION = 48, STARTING = 56, ROWS = 64;
        private static final long MARK = 0x6B6E696CFDFEFF00L; // sets a request apart from the JVM's warnings
        private static Link current;

        public final Map<String, String> told = new HashMap<>();
        public int dimension, population;
        public long seed, iteration;
        public double progress;
        public double[] lower, upper;
        public double[][] watched;

        private final DataInputStream in = new DataInputStream(
                new BufferedInputStream(new FileInputStream(FileDescriptor.in)));
        private final OutputStream out = new FileOutputStream(FileDescriptor.out);
        private final Map<String, Evaluator> evaluators = new HashMap<>();
        private Host host;
        private ByteBuffer box, state;
        private Evaluator evaluator; // heurlab's own, if it could be brought into this process
        private long address, randomState;
        private int mostRows, refusals;

        public interface Evaluator {
            long enter(ByteBuffer state, long address);
        }

        /** Ends a run, as the end of the process would. */
        static final class Spent extends Error {
            private static final long serialVersionUID = 1;
        }

        public static Link current() {
            if (current == null) {
                System.out.flush();
                Host.redirect();
                current = new Link();
                current.listen();
                current.host = Host.find(current.told);
                current.attach();
                if (current.host != null) current.serve();
            }
            return current;
        }

        /** Takes the program over, and calls its `main` once for each run. It never returns. */
        private void serve() {
            while (true) {
                host.runMain();
                send(DONE, 0);
                host.tidy();
                listen();
                attach();
            }
        }

        private void listen() {
            String system = System.getProperty("os.name").split(" ")[0];
            String machine = System.getProperty("os.arch");
            String hello = String.join(" ", "\nheurlab-link 1", system, machine, Native.class.getName());
            try {
                out.write((hello + " (start this program with heurlab run)\n").getBytes("UTF-8"));
                told.clear();
                while (!told.containsKey("rows")) {
                    ByteArrayOutputStream line = new ByteArrayOutputStream();
                    for (byte letter; (letter = in.readByte()) != '\n'; ) line.write(letter);
                    String text = line.toString("UTF-8") + " ";
                    int end = text.indexOf(' ', text.startsWith("option ") ? 7 : 0);
                    told.put(text.substring(0, end), text.substring(end + 1).trim());
                }
                dimension = Integer.parseInt(told.get("dimension"));
                ByteBuffer bounds = buffer(16 * dimension);
                in.readFully(bounds.array());
                bounds.asDoubleBuffer().get(lower = new double[dimension]).get(upper = new double[dimension]);
            } catch (IOException gone) {
                System.exit(0);
            }
            population = Integer.parseInt(told.get("population"));
            mostRows = Integer.parseInt(told.get("rows"));
            seed = randomState = Long.parseLong(told.get("seed"));
            watched = null;
            refusals = 0;
        }

        /** Maps the run's state and loads the evaluator. Failing that, the pipes give the same results. */
        private void attach() {
            evaluator = null;
            if (told.containsKey("shared")) {
                try {
                    share(told.get("shared").split(" ", 4));
                    return;
                } catch (Exception | LinkageError refused) {
                    evaluator = null;
                }
            }
            box = buffer(row(mostRows)).putLong(WANTS_POPULATION, 1);
        }

        private void share(String[] offer) throws Exception {
            Path path = Paths.get(offer[3]);
            try (FileChannel file = FileChannel.open(
                    path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
                state = file.map(FileChannel.MapMode.READ_WRITE, 0, Long.parseLong(offer[2]));
            }
            if (File.separatorChar == '/') path.toFile().delete();
            state.position(Integer.parseInt(offer[0]));
            box = state.slice().order(ByteOrder.nativeOrder());
            String name = told.get("library");
            box.putLong(STARTING, 1);
            try {
                if (!evaluators.containsKey(name)) {
                    evaluators.put(name, null); // one attempt is enough
                    state.position(Integer.parseInt(offer[1]));
                    byte[] code = new byte[state.remaining()];
                    state.get(code);
                    evaluators.put(name, load(Paths.get(path + ".dll"), name, code));
                }
                evaluator = Objects.requireNonNull(evaluators.get(name));
                address = evaluator.enter(state, 0);
                ask(START, 0);
            } finally {
                box.putLong(STARTING, 0);
            }
        }

        private Evaluator load(Path file, String name, byte[] code) throws Exception {
            Path library = file;
            try {
                Files.write(file, code, StandardOpenOption.CREATE_NEW);
                if (File.separatorChar != '/') {
                    // Windows cannot delete a library that is in use, so all programs share one copy.
                    library = file.resolveSibling(name + ".dll");
                    if (!file.toFile().renameTo(library.toFile())
                            && !Arrays.equals(code, Files.readAllBytes(library)))
                        library = file;
                }
                if (host == null) return new Native(library.toString());
                // A native method is bound only once, so each library needs its own copy of the class.
                Class<?> copy = new Loader(host.path).loadClass(Native.class.getName());
                return (Evaluator) copy.getConstructor(String.class).newInstance(library.toString());
            } finally {
                file.toFile().delete();
            }
        }

        public synchronized boolean nextIteration() {
            ask(NEXT, box.getLong(WANTS_POPULATION) != 0 ? putPopulation() : 0);
            iteration = box.getLong(ITERATION);
            progress = box.getDouble(PROGRESS);
            return !hasStopped();
        }

        public synchronized double evaluate(double[] x) {
            put(0, x);
            ask(EVALUATE, 1);
            if (hasStopped()) leave();
            return take(0, x);
        }

        public synchronized double[] evaluate(double[][] points) {
            double[] values = new double[points.length];
            for (int done = 0; done < points.length; done += mostRows) {
                int count = Math.min(mostRows, points.length - done);
                for (int i = 0; i < count; i++) put(i, points[done + i]);
                ask(EVALUATE, count);
                if (hasStopped()) leave();
                for (int i = 0; i < count; i++) values[done + i] = take(i, points[done + i]);
            }
            return values;
        }

        public synchronized void claim(double[] x, double value) {
            put(0, x);
            box.putDouble(ROWS, value);
            send(CLAIM, 1);
        }

        /** SplitMix64 (Steele, Lea and Flood 2014). */
        public double uniform() {
            long z = randomState += 0x9E3779B97F4A7C15L;
            z = (z ^ (z >>> 30)) * 0xBF58476D1CE4E5B9L;
            z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
            return ((z ^ (z >>> 31)) >>> 11) * 0x1p-53;
        }

        /** The ratio of uniforms (Kinderman and Monahan 1977), as in the headers for C and C++. */
        public double normal() {
            while (true) {
                double u = 1 - uniform(), x = 1.7155277699214135 * (uniform() - 0.5) / u, square = x * x;
                if (square <= 5 - 5.136101666750966 * u) return x;
                if (square >= 1.036961042583566 / u + 1.4) continue;
                double sum = u, term = u; // u * exp(square / 4), which must not exceed 1
                for (int k = 4; sum <= 1 && term > 1e-18 * sum; k += 4) sum += term = term * square / k;
                if (sum <= 1) return x;
            }
        }

        private static ByteBuffer buffer(int size) {
            return ByteBuffer.allocate(size).order(ByteOrder.nativeOrder());
        }

        private int row(int number) {
            return ROWS + 8 * number * (dimension + 1);
        }

        private void put(int number, double[] x) {
            if (x.length != dimension)
                throw new IllegalArgumentException("The task was given a point with " + x.length
                        + " coordinates, but the dimension is " + dimension + ".");
            for (int j = 0, at = row(number) + 8; j < x.length; j++) box.putDouble(at + 8 * j, x[j]);
        }

        private double take(int number, double[] x) {
            int at = row(number);
            if (box.getLong(MOVED) != 0)
                for (int j = 0; j < x.length; j++) x[j] = box.getDouble(at + 8 + 8 * j);
            return box.getDouble(at);
        }

        private int putPopulation() {
            int count = 0;
            if (watched != null)
                for (double[] x : watched)
                    if (count < mostRows && x != null && x.length == dimension) put(count++, x);
            return count;
        }

        private boolean hasStopped() {
            if (box.getLong(STOPPED) == 0) return false;
            send(LAST_POPULATION, putPopulation());
            return true;
        }

        private void leave() {
            if (host == null || refusals++ > 0) System.exit(0); // it has caught the error, and gone on
            throw new Spent();
        }

        private void ask(int request, int count) {
            if (box.getLong(STOPPED) != 0) leave();
            if (evaluator != null) {
                box.putLong(REQUEST, request).putLong(COUNT, count);
                evaluator.enter(null, address);
                return;
            }
            send(request, count);
            try {
                in.readFully(box.array(), 0, ROWS);
                in.readFully(box.array(), ROWS, row((int) box.getLong(COUNT)) - ROWS);
            } catch (IOException gone) {
                System.exit(0);
            }
        }

        private void send(int request, int count) {
            byte[] message = new byte[row(count)];
            box.putLong(REQUEST, MARK + request).putLong(COUNT, count).duplicate().get(message);
            try {
                out.write(message);
            } catch (IOException gone) {
                System.exit(0);
            }
        }

        /** Runs the program many times in one JVM, each time as if it had just been started. */
        static final class Host {
            private static final PrintStream CONSOLE = System.err;

            final URL[] path;
            private final String mainClass;
            private final String[] arguments;
            private final ThreadGroup threads = new ThreadGroup("run");
            private final Properties properties = (Properties) System.getProperties().clone();
            private final Locale locale = Locale.getDefault();
            private Loader loader;

            private Host(String mainClass, String[] arguments) throws IOException {
                this.mainClass = mainClass;
                this.arguments = arguments;
                String[] places = System.getProperty("java.class.path").split(File.pathSeparator, -1);
                path = new URL[places.length];
                for (int i = 0; i < path.length; i++)
                    path[i] = new File(places[i]).getAbsoluteFile().toURI().toURL();
            }

            /** Null if it is not plain how the program was started. Each run then gets a JVM of its own. */
            static Host find(Map<String, String> told) {
                if (Link.class.getClassLoader() != ClassLoader.getSystemClassLoader()) return null;
                if (!Thread.currentThread().getName().equals("main")) return null;
                String started = System.getProperty("sun.java.command", "");
                String[] words = told.get("command").split("\t", -1);
                while (words.length > 0 && !String.join(" ", words).equals(started))
                    words = Arrays.copyOfRange(words, 1, words.length);
                if (words.length == 0) words = new String[] {started}; // by a script, perhaps
                try {
                    String name = words[0];
                    if (name.endsWith(".jar"))
                        try (JarFile jar = new JarFile(name)) {
                            name = jar.getManifest().getMainAttributes().getValue("Main-Class");
                        }
                    mainOf(Class.forName(name, false, Link.class.getClassLoader()));
                    return new Host(name, Arrays.copyOfRange(words, 1, words.length));
                } catch (Exception | LinkageError unclear) {
                    return null;
                }
            }

            /** What the program prints goes to stderr, which it cannot close, and its input is empty. */
            static void redirect() {
                PrintStream console = new PrintStream(CONSOLE, true) {
                    @Override
                    public void close() {
                        flush();
                    }
                };
                System.setOut(console);
                System.setErr(console);
                System.setIn(new ByteArrayInputStream(new byte[0]));
            }

            private static Method mainOf(Class<?> type) throws NoSuchMethodException {
                try {
                    return type.getDeclaredMethod("main", String[].class);
                } catch (NoSuchMethodException none) {
                    return type.getDeclaredMethod("main"); // allowed since Java 25
                }
            }

            /** Returns only if the run has left nothing behind. Otherwise the JVM ends with it. */
            void runMain() {
                if (loader == null) loader = new Loader(path);
                Thread main = new Thread(threads, this::callMain, "main");
                main.setContextClassLoader(loader);
                main.setDaemon(false);
                main.start();
                try {
                    main.join();
                    for (Thread other; (other = workingThread()) != null; ) other.join();
                } catch (InterruptedException interrupted) {
                    System.exit(1);
                }
                if (threads.activeCount() > 0) System.exit(0);
            }

            void tidy() {
                if (loader.keepsState()) {
                    try {
                        loader.close();
                    } catch (IOException ignored) {
                        // Its files are only open for reading.
                    }
                    loader = null;
                }
                System.setProperties((Properties) properties.clone());
                Locale.setDefault(locale);
                redirect();
                Runtime heap = Runtime.getRuntime();
                if (heap.totalMemory() - heap.freeMemory() > 128 << 20) System.gc(); // to keep it small
            }

            private Thread workingThread() {
                if (current.box.getLong(STOPPED) != 0) return null;
                Thread[] alive = new Thread[threads.activeCount() + 8];
                threads.enumerate(alive);
                for (Thread thread : alive) if (thread != null && !thread.isDaemon()) return thread;
                return null;
            }

            private void callMain() {
                try {
                    Class<?> type = Class.forName(mainClass, true, loader);
                    Method main = mainOf(type);
                    main.setAccessible(true);
                    Object instance = null;
                    if (!Modifier.isStatic(main.getModifiers())) {
                        Constructor<?> constructor = type.getDeclaredConstructor();
                        constructor.setAccessible(true);
                        instance = constructor.newInstance();
                    }
                    if (main.getParameterCount() == 0) main.invoke(instance);
                    else main.invoke(instance, (Object) arguments.clone());
                } catch (Throwable error) {
                    Throwable cause = error;
                    for (int i = 0; cause.getCause() != null && i < 20; i++) cause = cause.getCause();
                    if (!(cause instanceof Spent)) fail(cause);
                }
            }

            private static void fail(Throwable error) {
                StringBuilder line = new StringBuilder("\nUncaught " + error.toString().replace('\n', ' '));
                int shown = 0;
                for (StackTraceElement frame : error.getStackTrace()) {
                    boolean isOurs = frame.getClassName().matches("(java|jdk|sun)\\..*|(.*\\.)?Task(\\$.*)?");
                    if (!isOurs && shown++ < 3) line.append(" at ").append(frame);
                }
                CONSOLE.println(line);
                System.exit(1);
            }
        }

        /** Loads the program's classes afresh, so that their static fields start again. */
        static final class Loader extends URLClassLoader {
            private static final Map<String, Boolean> KEEPS_STATE = new HashMap<>();
            private final List<Class<?>> loaded = new CopyOnWriteArrayList<>();

            Loader(URL[] path) {
                super(path, ClassLoader.getSystemClassLoader().getParent());
            }

            @Override
            protected Class<?> findClass(String name) throws ClassNotFoundException {
                if (name.startsWith(Link.class.getName())) return Link.class.getClassLoader().loadClass(name);
                Class<?> type = super.findClass(name);
                loaded.add(type);
                return type;
            }

            /** If all static fields are constants, the classes can be kept, with their compiled code. */
            boolean keepsState() {
                for (Class<?> type : loaded)
                    if (KEEPS_STATE.computeIfAbsent(type.getName(), name -> keepsState(type))) return true;
                return false;
            }

            private boolean keepsState(Class<?> type) {
                try (InputStream file = getResourceAsStream(type.getName().replace('.', '/') + ".class")) {
                    for (Field field : type.getDeclaredFields()) {
                        int kind = field.getModifiers();
                        if (Modifier.isStatic(kind) && !Modifier.isFinal(kind))
                            return true;
                    }
                    Scanner content = new Scanner(file, "ISO-8859-1");
                    return content.findWithinHorizon("<clinit>", 0) != null; // a static initializer
                } catch (Exception | LinkageError unknown) {
                    return true;
                }
            }
        }
    }

    public static final class Native implements Link.Evaluator {
        public Native(String library) {
            System.load(library);
        }

        @Override
        public native long enter(ByteBuffer state, long address);
    }
}
