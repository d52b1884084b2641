import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import org.javarosa.core.model.*;
import org.javarosa.core.model.data.*;
import org.javarosa.core.model.instance.InstanceInitializationFactory;
import org.javarosa.form.api.*;
import org.javarosa.model.xform.*;
import org.javarosa.xform.parse.XFormParser;

/**
 * Fills a form with JavaRosa, the engine of ODK Collect, screen by screen.
 *
 * <p>Arguments: the XForm, then scripts with lines of name, tab and answer. A name's answers are
 * tried in turn until one is accepted. Writes SCRIPT.xml, and in SCRIPT.log what each try met.
 */
public class Fill {
  public static void main(String[] arguments) throws Exception {
    new XFormsModule().registerModule();
    for (String script : Arrays.copyOfRange(arguments, 1, arguments.length)) {
      Reader xform = Files.newBufferedReader(Path.of(arguments[0]));
      fill(new XFormParser(xform).parse(), script);
    }
  }

  static void fill(FormDef form, String script) throws Exception {
    Map<String, List<String>> tries = new HashMap<>();
    for (String line : Files.readAllLines(Path.of(script))) {
      String[] cells = line.split("\t", -1);
      tries.computeIfAbsent(cells[0], name -> new ArrayList<>()).add(cells[1]);
    }
    FormEntryModel model = new FormEntryModel(form);
    FormEntryController controller = new FormEntryController(model);
    form.initialize(true, new InstanceInitializationFactory());
    List<String> log = new ArrayList<>();
    while (controller.stepToNextEvent() != FormEntryController.EVENT_END_OF_FORM) {
      if (model.getEvent() != FormEntryController.EVENT_QUESTION) continue;
      FormEntryPrompt prompt = model.getQuestionPrompt();
      String name = prompt.getIndex().getReference().getNameLast();
      for (String text : tries.getOrDefault(name, List.of(""))) {
        int result = controller.answerQuestion(answer(prompt, text), true);
        log.add(name + "\t" + text + "\t" + List.of("ok", "required", "constraint").get(result));
        if (result == FormEntryController.ANSWER_OK) break;
      }
    }
    controller.finalizeFormEntry();
    byte[] xml = new XFormSerializingVisitor().serializeInstance(form.getInstance());
    Files.write(Path.of(script + ".xml"), xml);
    Files.write(Path.of(script + ".log"), log, StandardCharsets.UTF_8);
  }

  static IAnswerData answer(FormEntryPrompt prompt, String text) {
    if (text.isEmpty()) return null;
    int control = prompt.getControlType();
    if (control == Constants.CONTROL_SELECT_ONE) return new SelectOneData(choice(prompt, text));
    if (control == Constants.CONTROL_SELECT_MULTI) {
      return new SelectMultiData(
          Arrays.stream(text.split(" ")).map(value -> choice(prompt, value)).toList());
    }
    if (control != Constants.CONTROL_INPUT) return new StringData(text);
    return AnswerDataFactory.templateByDataType(prompt.getDataType()).cast(new UncastData(text));
  }

  static org.javarosa.core.model.data.helper.Selection choice(FormEntryPrompt prompt, String value) {
    return prompt.getSelectChoices().stream()
        .filter(choice -> choice.getValue().equals(value))
        .findFirst()
        .orElseThrow()
        .selection();
  }
}
