-- Drives `hyperls serve` through Neovim's own client: a diagnostic, a hover, an applied action.

local PATIENCE = 120000

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE, condition, 50), 'gave up waiting for ' .. what)
end

local function buffer_text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), '\n')
end

-- On a slow machine the first menus may lack the action, so ask until it is there.
local function apply_action(line, title)
  local state
  vim.api.nvim_win_set_cursor(0, { line, 0 })
  vim.ui.select = function(items, options, choose)
    state = 'missing'
    for _, item in ipairs(items) do
      if options.format_item(item):find(title, 1, true) then
        state = 'chosen'
        return choose(item)
      end
    end
  end
  for _ = 1, 20 do
    state = nil
    vim.lsp.buf.code_action()
    wait_for('the menu of actions', function()
      return state ~= nil
    end)
    if state == 'chosen' then
      return
    end
  end
  error('never offered: ' .. title)
end

local function run()
  vim.api.nvim_buf_set_name(0, vim.fn.tempname() .. '.hyp')
  vim.api.nvim_buf_set_lines(0, 0, -1, true, {
    'sum((-1)^k*binomial(n,k), k=0..n) = 0 # fails at n = 0',
    'sum(binomial(n,k)^3, k=0..n)',
  })
  local id = vim.lsp.start_client({
    name = 'hyperls',
    cmd = { 'hyperls', 'serve' },
    settings = { hyperls = { timeout = PATIENCE / 1000 } },
  })
  vim.lsp.buf_attach_client(0, id)
  local client = vim.lsp.get_client_by_id(id)

  wait_for('the refutation', function()
    local first = vim.diagnostic.get(0, { lnum = 0 })[1]
    return first ~= nil and first.code == 'refuted'
  end)

  local hover
  wait_for('the first values in a hover', function()
    local params = vim.lsp.util.make_position_params(0, 'utf-16')
    params.position = { line = 1, character = 1 }
    hover = client.request_sync('textDocument/hover', params, PATIENCE, 0).result.contents.value
    return hover:find('346', 1, true) ~= nil
  end)
  assert(not hover:find('$$', 1, true), 'Neovim was sent TeX: ' .. hover)

  apply_action(2, 'Insert recurrence')
  wait_for('the recurrence', function()
    return buffer_text():find('S(n) := sum(binomial(n,k)^3, k=0..n)', 1, true) ~= nil
  end)

  apply_action(1, 'for n >= 1')
  wait_for('the quick fix', function()
    return buffer_text():find('= 0 for n >= 1 # fails at n = 0', 1, true) ~= nil
  end)
  wait_for('the refutation to go', function()
    return #vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) == 0
  end)
end

local passed, reason = pcall(run)
io.stderr:write(passed and 'Neovim: ok\n' or ('Neovim: ' .. tostring(reason) .. '\n'))
vim.cmd(passed and 'qall!' or 'cquit 1')
