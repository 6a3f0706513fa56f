package cockroach

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/billing"
	"github.com/orgtree/orgtree/internal/cloud/capability"
)

type invoiceList struct {
	Invoices []invoice `json:"invoices"`
}

type invoice struct {
	Status string    `json:"status"`
	Start  time.Time `json:"period_start"`
	Totals []amount  `json:"totals"`
	Items  []struct {
		Cluster struct {
			ID       string            `json:"id"`
			Name     string            `json:"name"`
			ParentID string            `json:"parent_id"`
			State    string            `json:"state"`
			Labels   map[string]string `json:"labels"`
		} `json:"cluster"`
		Totals []amount `json:"totals"`
	} `json:"invoice_items"`
	Adjustments []struct {
		Name   string `json:"name"`
		Amount amount `json:"amount"`
	} `json:"adjustments"`
	Resources []invoiceResource `json:"folder_resources"`
}

type amount struct {
	Amount   float64 `json:"amount"`
	Currency string  `json:"currency"`
}

// An invoiceResource is a folder or a cluster, where the invoice has it.
type invoiceResource struct {
	folder
	Type      string `json:"resource_type"`
	Ancestors []struct {
		ID   string `json:"id"`
		Name string `json:"name"`
	} `json:"path"`
}

var _ capability.Billing = (*Backend)(nil)

// Statement implements [capability.Billing]. It takes one call, one more to
// check the organization, and one more if an invoice leaves a folder unnamed.
func (b *Backend) Statement(ctx context.Context, organization string, month billing.Month) (billing.Statement, error) {
	if organization != "" {
		if _, err := b.expectOrganization(ctx, organization); err != nil {
			return billing.Statement{}, err
		}
	}
	var since time.Time
	if month != "" {
		since = month.Before().Start()
	}
	all, err := b.api.invoices(ctx, since)
	if hasStatus(err, http.StatusForbidden) {
		err = errors.New("this key may not read invoices; that takes BILLING_COORDINATOR or CLUSTER_ADMIN on the organization, and neither ORG_ADMIN nor AUDITOR will do")
	}
	if err != nil {
		return billing.Statement{}, err
	}
	if month, err = pickMonth(all, month); err != nil {
		return billing.Statement{}, err
	}
	current, err := invoiceFor(month, all)
	if err != nil {
		return billing.Statement{}, err
	}
	previous, err := invoiceFor(month.Before(), all)
	if err != nil {
		return billing.Statement{}, err
	}
	err = b.nameFolders(ctx, current, previous)
	return billing.Statement{Invoice: *current, Previous: previous}, err
}

func (inv invoice) month() billing.Month { return billing.MonthOf(inv.Start) }

// status goes by the calendar for an invoice that has none.
func (inv invoice) status() string {
	if inv.month() < billing.MonthOf(time.Now()) {
		return cmp.Or(inv.Status, billing.Finalized)
	}
	return cmp.Or(inv.Status, billing.Draft)
}

// pickMonth does not rely on the list's order, on which the vendor's sources disagree.
func pickMonth(all []invoice, wanted billing.Month) (billing.Month, error) {
	var latest, finalized billing.Month
	for _, inv := range all {
		if inv.month() == wanted {
			return wanted, nil
		}
		if latest = max(latest, inv.month()); inv.status() == billing.Finalized {
			finalized = max(finalized, inv.month())
		}
	}
	switch {
	case wanted != "" && latest != "":
		return "", fmt.Errorf("there is no invoice for %s; the latest is for %s", wanted, latest)
	case wanted != "":
		return "", fmt.Errorf("there is no invoice for %s, or for any month since", wanted)
	case latest == "":
		return "", errors.New("the organization has no invoice yet")
	case finalized == "":
		return "", fmt.Errorf("no invoice is finalized yet; for the usage so far, run orgtree cost --month %s", latest)
	}
	return finalized, nil
}

// invoiceFor returns nil for a month without an invoice. If the month has
// several it adds them up, leaving out a draft whose period is also finalized.
func invoiceFor(month billing.Month, all []invoice) (*billing.Invoice, error) {
	sum := &billing.Invoice{Month: month, Folders: map[string]billing.Folder{}}
	for _, inv := range all {
		finalizes := func(other invoice) bool { return other.Start.Equal(inv.Start) && other.status() == billing.Finalized }
		if inv.month() != month || inv.status() != billing.Finalized && slices.ContainsFunc(all, finalizes) {
			continue
		}
		if err := inv.addTo(sum); err != nil {
			return nil, fmt.Errorf("the invoice for %s is malformed: %w", month, err)
		}
	}
	if sum.Status == "" {
		return nil, nil
	}
	return sum, nil
}

func (inv invoice) addTo(sum *billing.Invoice) error {
	var errs []error
	money := func(amounts ...amount) billing.Money {
		total := billing.Money{}
		for _, a := range amounts {
			cents, err := billing.ToCents(a.Amount)
			if errs = append(errs, err); a != (amount{}) {
				total[cmp.Or(a.Currency, "UNSPECIFIED")] += cents
			}
		}
		return total
	}
	if inv.Totals == nil || inv.Items == nil {
		return errors.New("it lacks its totals or its items")
	}
	if sum.Status == "" || inv.status() != billing.Finalized {
		sum.Status = inv.status()
	}
	sum.Totals = sum.Totals.Plus(money(inv.Totals...))
	for _, a := range inv.Adjustments {
		sum.Adjustments = append(sum.Adjustments, billing.Adjustment{Name: a.Name, Totals: money(a.Amount)})
	}
	placed := inv.addFolders(sum.Folders)
	for _, item := range inv.Items {
		c := item.Cluster
		// The item's cluster may be as it is today, so the invoice's list of places comes first.
		if then, listed := placed[c.ID]; listed {
			c.ParentID = then.ParentID
			if then.Labels != nil {
				c.Labels = then.Labels
			}
		}
		sum.Charges = append(sum.Charges, billing.Charge{
			ClusterID: cmp.Or(c.ID, c.Name), Name: cmp.Or(c.Name, "id:"+c.ID), FolderID: unlessRoot(c.ParentID),
			Labels: c.Labels, Deleted: c.State == stateDeleted, Totals: money(item.Totals...),
		})
	}
	return cmp.Or(errs...)
}

// addFolders records the folders that the invoice lists or mentions in a path,
// and returns the clusters that it lists, by id.
func (inv invoice) addFolders(folders map[string]billing.Folder) map[string]folder {
	clusters := map[string]folder{}
	for _, r := range inv.Resources {
		parentID := ""
		for _, ancestor := range r.Ancestors {
			if _, known := folders[ancestor.ID]; !known {
				folders[ancestor.ID] = billing.Folder{Name: ancestor.Name, ParentID: parentID}
			}
			parentID = ancestor.ID
		}
		if r.Type == onFolder {
			folders[r.ID] = r.onInvoice()
		} else {
			clusters[r.ID] = r.folder
		}
	}
	return clusters
}

func (f folder) onInvoice() billing.Folder {
	return billing.Folder{Name: f.Name, ParentID: unlessRoot(f.ParentID), Labels: f.Labels}
}

func unlessRoot(parentID string) string {
	if parentID == rootID {
		return ""
	}
	return parentID
}

// nameFolders fills in from the live folders those that an invoice leaves out:
// its list of them is in Preview, and may be absent.
func (b *Backend) nameFolders(ctx context.Context, invoices ...*billing.Invoice) error {
	invoices = slices.DeleteFunc(invoices, func(inv *billing.Invoice) bool { return inv == nil || !lacksFolders(inv) })
	if len(invoices) == 0 {
		return nil
	}
	var live optional[folder]
	if err := live.read(ctx, b.api.folders, http.StatusForbidden); err != nil {
		return fmt.Errorf("naming the invoice's folders: %w", err)
	}
	for _, inv := range invoices {
		for _, f := range live.items {
			if _, known := inv.Folders[f.ID]; !known {
				inv.Folders[f.ID] = f.onInvoice()
			}
		}
		inv.Warnings = append(inv.Warnings, fmt.Sprintf("the invoice for %s does not name all its folders; "+
			"those are shown as they are today, or by id if they are gone or hidden from this key", inv.Month))
	}
	return nil
}

func lacksFolders(inv *billing.Invoice) bool {
	return slices.ContainsFunc(inv.Charges, func(c billing.Charge) bool {
		_, known := inv.Folders[c.FolderID]
		return c.FolderID != "" && !known
	})
}
