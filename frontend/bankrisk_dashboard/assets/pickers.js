// A list of banks comes with a few names, and asks the API for those that match what is typed.
(() => {
  const MOST = 30;
  let found = { text: null, ids: [] };

  const label = ({ id, name }) =>
    name.toUpperCase().replaceAll(" ", "-") === id ? name : `${name} (${id})`;

  document.addEventListener("input", async ({ target }) => {
    const text = target.value?.trim();
    if (!target.dataset.banks || !text) return;
    const query = new URLSearchParams({ search: text.slice(0, 100), limit: MOST });
    const reply = await fetch(bankrisk.address(`/api/v1/institutions?${query}`));
    if (!reply.ok) return;
    const { data: banks } = await reply.json();
    if (target.value.trim() !== text || !target.isConnected) return;
    const id = JSON.parse(target.dataset.banks);
    const held = window.dash_component_api.getLayout(id).props.data;
    const fresh = banks.filter((bank) => !held.some(({ value }) => value === bank.id));
    found = { text, ids: banks.map((bank) => bank.id) };
    const data = [...held, ...fresh.map((bank) => ({ value: bank.id, label: label(bank) }))];
    window.dash_clientside.set_props(id, { data });
  });

  window.dashMantineFunctions = Object.assign({}, window.dashMantineFunctions, {
    // The API's matches come first. It knows aliases that no label shows.
    matchingBanks({ options, search }) {
      const text = search.trim();
      const ids = found.text === text ? found.ids : [];
      const place = ({ value }) => (ids.includes(value) ? ids.indexOf(value) : MOST);
      const matches = (option) =>
        place(option) < MOST || option.label.toLowerCase().includes(text.toLowerCase());
      return options.filter(matches).sort((a, b) => place(a) - place(b));
    },
  });
})();
