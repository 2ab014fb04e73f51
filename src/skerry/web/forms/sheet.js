// The browser's side of sheet.py. A cell gets its text once and then keeps what is typed, so that
// no reply from the server can overwrite a keystroke.

const Row = {
  props: ["place", "number", "columns", "row", "message", "isSpare"],
  emits: ["edit", "paste-cells", "remove", "fold"],
  data: () => ({ edited: {} }),
  directives: { initial: { mounted: (cell, text) => (cell.value = text.value ?? "") } },
  template: `
    <tr class="row-of-cells" :class="{ spare: isSpare }">
      <td v-for="(column, n) in columns" :data-heading="column.heading">
        <component
          :is="column.isText ? 'textarea' : 'input'" rows="1" autocomplete="off" spellcheck="false"
          v-initial="row.cells[n]"
          :class="{ placeholder: row.placeholders[n] && !edited[n] }"
          :aria-label="column.label"
          :aria-invalid="message?.wrong.includes(column.key)"
          :title="column.help"
          :placeholder="isSpare ? (n ? '' : 'Type or paste') : column.usual"
          :data-key="place + '.' + number + '.' + column.key"
          @input="typed(n, $event)" @paste="pasted(n, $event)" @keydown="move(column, $event)"
        />
      </td>
      <td class="row-buttons">
        <template v-if="!isSpare">
          <button
            type="button" class="material-icons" title="Details" aria-label="Details"
            :aria-expanded="row.isUnfolded" :data-key="place + '.' + number + ':details'"
            @click="$emit('fold', number)"
          >{{ row.isUnfolded ? "expand_less" : "expand_more" }}</button>
          <button
            type="button" class="material-icons" title="Remove this row" aria-label="Remove this row"
            :data-key="place + '.' + number + ':remove'" @click="remove"
          >delete</button>
        </template>
      </td>
    </tr>
    <tr v-if="message" class="below">
      <td :colspan="columns.length + 1">
        <div class="message" :class="message.isToDo ? 'to-do' : 'problem'">{{ message.text }}</div>
      </td>
    </tr>
    <tr v-if="row.brief.length" class="below">
      <td :colspan="columns.length + 1" class="brief" @click="$emit('fold', number)">
        <span v-for="one in row.brief" :class="{ placeholder: one.isPlaceholder }">{{ one.text }}</span>
      </td>
    </tr>`,
  methods: {
    typed(column, event) {
      this.edited[column] = true;
      this.$emit("edit", this.number, column, event.target.value);
    },
    pasted(column, event) {
      const text = event.clipboardData.getData("text");
      if (/[\t\n]/.test(text)) {
        event.preventDefault();
        this.$emit("paste-cells", this.number, column, text);
      }
    },
    remove(event) {
      // The second click of a double click would remove the row that has moved under the pointer.
      if (event.detail <= 1) this.$emit("remove", this.number);
    },
    move(column, event) {
      const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step || event.isComposing) return;
      event.preventDefault();
      const key = `${this.place}.${this.number + step}.${column.key}`;
      const next = document.querySelector(`[data-key="${key}"]`);
      next?.focus();
      next?.select();
    },
  },
};

const BLANK_ROW = { cells: [], placeholders: [], isUnfolded: false, brief: [] };

export default {
  components: { Row },
  props: ["place", "columns", "rows", "messages"],
  emits: ["edit", "paste-cells", "remove", "fold"],
  data() {
    const endsBlank = this.rows.at(-1)?.cells.every((text) => !text);
    return { shown: this.rows.length + (endsBlank ? 0 : 1), entries: this.rows.length, BLANK_ROW };
  },
  template: `
    <div class="sheet" @keydown.esc.stop="$refs.end.focus()">
      <table>
        <thead><tr>
          <th v-for="column in columns" :class="[column.key, { text: column.isText }]">
            {{ column.heading }}
          </th>
          <td class="row-buttons"></td>
        </tr></thead>
        <tbody v-for="n in shown" :key="n" :class="{ unfolded: rows[n - 1]?.isUnfolded }">
          <Row
            :place="place" :number="n - 1" :columns="columns" :row="rows[n - 1] ?? BLANK_ROW"
            :message="messages[n - 1]" :isSpare="n > entries"
            @edit="edited" @paste-cells="pasted" @remove="remove" @fold="fold"
          />
          <tr v-if="rows[n - 1]?.isUnfolded" class="below">
            <td :colspan="columns.length + 1">
              <div class="details"><slot :name="'details-' + (n - 1)" /></div>
            </td>
          </tr>
        </tbody>
      </table>
      <span ref="end" tabindex="-1"></span>
    </div>`,
  methods: {
    edited(number, column, text) {
      this.entries = Math.max(this.entries, number + 1);
      this.shown = Math.max(this.shown, number + 2);
      this.$emit("edit", number, column, text);
    },
    pasted(number, column, text) {
      this.$emit("paste-cells", number, column, text);
    },
    remove(number) {
      this.$emit("remove", number);
    },
    fold(number) {
      this.$emit("fold", number);
    },
  },
};
